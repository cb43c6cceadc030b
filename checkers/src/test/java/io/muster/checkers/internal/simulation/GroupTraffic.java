package io.muster.checkers.internal.simulation;

import io.muster.proto.Reason;
import io.muster.rules.internal.Reader;
import io.muster.rules.internal.rig.Rig;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Administrators, and those who would like to be: membership, delegations, routes and limits. */
final class GroupTraffic {
  static final String EVERYONE = "owner ann ben w1 w2 w3 guest1 guest2 stranger";
  private static final String RIGHTS =
      "all all all claim,complete claim:gpu.,complete:gpu. claim:gpu.small,complete schedule:cpu read pause:gpu.,cancel,retry:cpu";

  private record Token(String name, String issuer, String audience, String rights) {}

  private final Rig rig;
  private final Dice dice;
  private final List<Token> tokens = new ArrayList<>();

  GroupTraffic(Rig rig, Dice dice) {
    this.rig = rig;
    this.dice = dice;
  }

  Request next() {
    boolean behind = rig.offered().number() > rig.view().head().orElseThrow().getVersion();
    if (dice.oneIn(behind ? 3 : 20))
      return new Request(dice.oneIn(3) ? dice.word(EVERYONE) : owner(), "upgrade_group");
    if (!behind && rig.offered().tracksUnfinishedRuns() && dice.oneIn(6))
      return new Request(
          dice.oneIn(3) ? dice.word(EVERYONE) : owner(), dice.oneIn(4) ? name() : tendSchedule());
    if (dice.oneIn(30)) {
      return new Request(
          "deputy", dice.word("leave_context join_context") + " context=lab member=@" + owner());
    }
    if (dice.oneIn(behind ? 40 : 4))
      return new Request(dice.oneIn(4) ? dice.word(EVERYONE) : owner(), operate());
    if (dice.oneIn(3)) return delegation();
    if (dice.oneIn(2)) {
      Optional<Request> repair = repair(dice.word("owner ann ben w1 w2 w3"));
      if (repair.isPresent()) return repair.get();
    }
    String author = dice.oneIn(3) ? dice.word(EVERYONE) : owner();
    return new Request(author, administer(" member=@" + dice.word("ann ben w1 w2 w3")));
  }

  String owner() {
    return rig.names.shorten(rig.view().state(0).orElseThrow().getGroup().getOwner());
  }

  String someToken() {
    return tokens.isEmpty() ? "none" : dice.recent(tokens, 6).name();
  }

  static String schedule(String id, String kind) {
    return "set_schedule schedule.payload=p schedule.schedule_id=%s schedule.cron=*/%d_*_*_*_*_* schedule.timeout_ms=2s schedule.kind=%s"
        .formatted(id, RunWatch.RUN_EVERY_S, kind);
  }

  /** Lets a regular back in, so that a run does not end with everyone locked out. */
  private Optional<Request> repair(String name) {
    Reader rights = rig.view().reader(rig.names.did(name), rig.nowMs());
    if (rights.mayRead("", "")) return Optional.empty();
    boolean listed = List.of(Reason.KEY_BLOCKED, Reason.KEY_NOT_ALLOWED).contains(rights.refusal());
    String action = listed ? "list_key list=ALLOWED did=@" : "add_member capabilities=all member=@";
    return Optional.of(new Request(owner(), action + name));
  }

  private String tendSchedule() {
    if (dice.oneIn(4))
      return schedule("s", dice.word(JobTraffic.KINDS)).replace("timeout_ms=2s", "timeout_ms=7s")
          + " schedule.overlap=SKIP";
    return dice.word("pause resume resume run run") + "_schedule schedule_id=s";
  }

  private String name() {
    String name = " name=" + dice.word("_ ada Ada grace");
    if (dice.oneIn(3)) return "add_member capabilities=all member=@" + dice.word("ann ben") + name;
    return "name_member member=@" + dice.word(EVERYONE) + name;
  }

  private String operate() {
    String kind = " kind=" + dice.word("cpu gpu.* gpu.large");
    return switch (dice.between(0, 6)) {
      case 0 -> "pause_kind" + kind + " duration_ms=" + dice.word("0 300 1s");
      case 1, 2 -> "resume_kind" + kind;
      case 3 ->
          "set_limit limit.name=" + dice.word("* mail") + dice.sometimes(2, "limit.fair=true");
      case 4 -> "set_limit limit.name=cpu limit.rate=2 limit.period_ms=300 limit.more_rates=3/2s";
      default ->
          "set_limit limit.scope=KEY limit.name="
              + dice.word("b b *")
              + dice.pick(
                  List.of(
                      "",
                      " limit.weight=2",
                      " limit.ordered=true",
                      " limit.ordered=true",
                      " limit.ordered=true limit.pass_failures=true"));
    };
  }

  private String administer(String member) {
    String anyone = "@" + dice.word(EVERYONE);
    String context = " context=" + dice.word("lab lab vault spare");
    return switch (dice.between(0, 23)) {
      case 0, 1 -> "remove_member member=" + anyone;
      case 2 ->
          "transfer_ownership owner=@"
              + dice.word("owner owner ann")
              + dice.sometimes(4, "leave=true");
      case 3 ->
          "list_key did="
              + anyone
              + " list="
              + dice.word("BLOCKED ALLOWED ALLOWED ALLOWED UNLISTED");
      case 4 ->
          "update_settings settings.contest_ms="
              + dice.word("0 50 200")
              + " settings.allow_list_only="
              + dice.oneIn(8)
              + " settings.op_retention_ms="
              + dice.word("15s 15s 15s 4s");
      case 5 -> "create_context name=spare";
      case 6 -> "detach_context context=" + dice.word("spare spare vault");
      case 7, 8, 9 -> "join_context" + context + dice.sometimes(2, "member=" + anyone);
      case 10 -> "leave_context" + context + dice.sometimes(2, "member=" + anyone);
      case 11, 12 ->
          "route_kind kind="
              + dice.word("gpu.* gpu.large mail")
              + dice.sometimes(2, "route=" + anyone);
      case 13 -> "designate_coordinator coordinator=" + anyone;
      case 14, 15 ->
          "set_limit limit.scope=%s limit.concurrency=%s limit.rate=%s limit.period_ms=%s"
              .formatted(
                  dice.pick(List.of("KIND limit.name=cpu", "KEY limit.name=a", "KEY limit.name=*")),
                  dice.word("0 1 2"),
                  dice.word("0 0 2"),
                  dice.word("300 1s 2s"));
      case 16 -> schedule("s", dice.word(JobTraffic.KINDS));
      case 17 -> "delete_schedule schedule_id=s";
      default ->
          "add_member"
              + member
              + dice.sometimes(4, "role=ADMIN")
              + " capabilities="
              + dice.word(RIGHTS);
    };
  }

  private Request delegation() {
    if (tokens.isEmpty() || dice.oneIn(2)) {
      Token token = issue();
      return new Request(token.audience(), "join tokens=$" + token.name());
    }
    Token token = dice.recent(tokens, 6);
    String author = dice.oneIn(3) ? dice.word(EVERYONE) : token.issuer();
    return switch (dice.between(0, 3)) {
      case 0 -> new Request(author, "revoke delegation_id=$" + token.name());
      case 1 -> new Request(author, "revoke tokens=$" + token.name());
      case 2 -> new Request(author, "delegate tokens=$" + token.name());
      default ->
          new Request(dice.oneIn(3) ? author : token.audience(), "join tokens=$" + token.name());
    };
  }

  private Token issue() {
    Token parent = tokens.isEmpty() || dice.oneIn(2) ? null : dice.recent(tokens, 3);
    Token token =
        new Token(
            "t" + tokens.size(),
            parent == null ? dice.word("owner owner ann w1") : parent.audience(),
            dice.word("guest1 guest2 w2"),
            parent == null || dice.oneIn(3) ? dice.word(RIGHTS) : parent.rights());
    rig.token(
        token.name(),
        token.issuer(),
        token.audience(),
        token.rights(),
        dice.between(1_000, 15_000),
        parent == null ? "" : parent.name());
    tokens.add(token);
    return token;
  }
}
