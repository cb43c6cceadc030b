package io.muster.checkers.internal.simulation;

import io.muster.proto.Change;
import io.muster.proto.Graph;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Reason;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.rig.Notation;
import io.muster.rules.internal.rig.Rig;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/**
 * A hostile member, narrowed by kind and context, and a hostile guest, narrowed by its delegations.
 * They know every id, try every action on everything, and pass tokens to keys of their own. The
 * owner keeps changing what they hold.
 */
final class Intruder {
  static final String KEYS = "mallory mallory mallory tourist tourist sybil1 sybil2";

  private static final String RIGHTS =
      "read:gpu.,schedule:gpu.,claim:gpu.,complete:gpu. schedule:gpu.s,claim:gpu.s,complete:gpu.s"
          + " read:mail,claim:gpu.,complete:gpu. schedule:cpu,complete read,claim:gpu.,complete";
  private static final String USUAL_RIGHTS = Notation.split(RIGHTS, " ").get(0);

  private record Token(String name, String audience, String rights) {}

  private final Rig rig;
  private final Dice dice;
  private final GroupTraffic group;
  private final List<Job> jobs = new ArrayList<>(List.of(Job.newBuilder().setJobId("j0").build()));
  private final List<Job> held = new ArrayList<>();
  private final List<Graph> graphs = new ArrayList<>(List.of(Graph.getDefaultInstance()));
  private final List<String> delegationIds = new ArrayList<>(List.of("none"));
  private final List<Token> tokens = new ArrayList<>();
  private int ownIds;

  Intruder(Rig rig, Dice dice, GroupTraffic group) {
    this.rig = rig;
    this.dice = dice;
    this.group = group;
  }

  void moveIn() {
    rig.admit(USUAL_RIGHTS, "mallory");
  }

  void hear(Step step) {
    for (Change change : Rig.changes(step)) {
      Job job = change.getJob().getJob();
      if (change.hasJob()) jobs.add(job);
      if (change.getJob().getCause() == JobChange.Cause.GRANTED && KEYS.contains(holder(job)))
        held.add(job);
      if (change.hasGraph()) graphs.add(change.getGraph());
      if (change.getGroupRow().hasDelegation())
        delegationIds.add(change.getGroupRow().getDelegation().getDelegationId());
    }
  }

  Job someJob() {
    return dice.recent(jobs, dice.oneIn(4) ? 200 : 20);
  }

  String someGraph() {
    return dice.recent(graphs, 6).getGraphId();
  }

  Request next() {
    int roll = dice.between(0, 99);
    String key = dice.word(KEYS);
    Reason standing = rig.view().reader(rig.names.did(key), rig.nowMs()).refusal();
    // A key that is shut out learns nothing, so it does not stay so for long.
    if (standing != Reason.NONE && dice.oneIn(2)) return letBackIn(key, standing);
    if (roll < 8) return new Request(group.owner(), manage());
    if (roll < 14) return takeAToken();
    if (roll < 32 && !held.isEmpty()) return holdOn(dice.recent(held, 5));
    String actions = roll < 50 ? overreach() : meddle();
    while (roll >= 50 && dice.oneIn(2)) actions += "; " + meddle();
    return new Request(key, actions, shiftMs());
  }

  private Request letBackIn(String key, Reason standing) {
    if (standing == Reason.KEY_BLOCKED || standing == Reason.KEY_NOT_ALLOWED) {
      return new Request(group.owner(), "list_key list=ALLOWED did=@" + key);
    }
    if (!key.equals("mallory")) return takeAToken();
    return new Request(group.owner(), "add_member member=@mallory capabilities=" + USUAL_RIGHTS);
  }

  /** What the owner does about them. */
  private String manage() {
    String key = "@" + dice.word(KEYS);
    return switch (dice.between(0, 11)) {
      case 0 -> "remove_member member=" + key;
      case 1 -> "list_key did=" + key + " list=" + dice.word("BLOCKED ALLOWED ALLOWED");
      case 2, 3 -> "add_member member=@mallory capabilities=" + dice.word(RIGHTS);
      case 4 -> dice.word("join_context leave_context") + " context=vault member=" + key;
      case 5, 6 -> "route_kind kind=gpu.* route=@w1";
      case 7, 8 -> "route_kind kind=gpu.*";
      default -> "designate_coordinator coordinator=" + (dice.oneIn(2) ? key : "@ann");
    };
  }

  private Request takeAToken() {
    Token parent = tokens.isEmpty() || dice.oneIn(2) ? null : dice.recent(tokens, 3);
    String issuer = parent != null ? parent.audience() : dice.oneIn(2) ? group.owner() : "mallory";
    String rights = parent == null || dice.oneIn(4) ? dice.word(RIGHTS) : parent.rights();
    boolean own = parent != null || issuer.equals("mallory");
    Token token =
        new Token(
            "h" + tokens.size(), own ? dice.word("sybil1 sybil2 mallory") : "tourist", rights);
    rig.token(
        token.name(),
        issuer,
        token.audience(),
        rights,
        dice.between(2_000, 12_000),
        parent == null ? "" : parent.name());
    tokens.add(token);
    if (dice.oneIn(6))
      return new Request(issuer, dice.word("delegate revoke") + " tokens=$" + token.name());
    return new Request(token.audience(), "join tokens=$" + token.name(), 1);
  }

  /** Keeps a job, or finishes it late, whatever has become of the right to it. */
  private Request holdOn(Job job) {
    String lease = " job_id=" + job.getJobId() + " attempt=" + job.getAttempt();
    String action =
        switch (dice.between(0, 4)) {
          case 0, 1 -> "claim_work lease_duration_ms=" + dice.word("1s 15s") + lease;
          case 2 -> "report_progress" + lease;
          default -> "complete_job cache_key=c result=forged" + lease;
        };
    return new Request(holder(job), action, shiftMs());
  }

  private String meddle() {
    Job job = someJob();
    String id = " job_id=" + job.getJobId();
    String lease = id + " attempt=" + job.getAttempt();
    String place =
        " kind=" + dice.word(JobTraffic.KINDS) + " context=" + dice.word("_ _ _ lab vault");
    String claim =
        "claim_next lease_duration_ms=%s count=1 kinds=%s"
            .formatted(dice.word("300 2s 15s"), dice.word("* * gpu.* cpu"));
    return switch (dice.between(0, 21)) {
      case 0 -> "cancel_job" + id;
      case 1 -> dice.word("retry_job retry_job skip_job") + id;
      case 2, 3 -> "claim_work lease_duration_ms=2s" + id;
      case 4 -> dice.word("complete_job fail_job report_progress") + lease;
      case 5 -> "yield_work" + lease;
      case 6 -> "expire_work" + lease;
      case 7 ->
          "create_artifact type=t hash=h artifact_id=%s-out%s"
              .formatted(job.getJobId(), lease.replace("job_id", "source_job"));
      case 8 -> dice.word("cancel_graph retry_graph") + " graph_id=" + someGraph();
      case 9 -> "schedule_job" + id + place;
      case 10 ->
          "schedule_job job_id=s@" + Instant.ofEpochMilli(RunWatch.runAfter(rig.nowMs())) + place;
      case 11 ->
          "schedule_job kind=gpu.small job_id=g%d/t0".formatted(dice.between(0, graphs.size()));
      case 12 ->
          "schedule_job kind=gpu.small%d key=a job_id=m%d".formatted(dice.between(0, 9), ownIds++);
      case 13 ->
          "schedule_graph tasks=t0:gpu.small,t1:%s graph_id=%s"
              .formatted(dice.word(JobTraffic.KINDS), dice.oneIn(2) ? someGraph() : "m" + ownIds++);
      case 14, 15 -> claim + " graph_id=" + someGraph() + dice.sometimes(2, "wait_ms=2s");
      case 16, 17 -> "record_derivation name=d";
      case 18 -> dice.word("tick noop");
      default -> claim + dice.sometimes(2, "wait_ms=2s");
    };
  }

  /** Returns a group action, which stands alone in its op. */
  private String overreach() {
    String anyone = "@" + dice.word(dice.oneIn(2) ? KEYS : GroupTraffic.EVERYONE);
    String context = " context=" + dice.word("lab vault");
    return switch (dice.between(0, 21)) {
      case 0 ->
          dice.pick(List.of("add_member role=ADMIN capabilities=all", "name_member name=ada"))
              + " member="
              + anyone;
      case 1 -> "remove_member member=" + anyone;
      case 2 -> "transfer_ownership owner=" + anyone;
      case 3 -> "update_settings settings.job_retention_ms=1";
      case 4 -> "create_context name=hideout";
      case 5, 6 -> "join_context" + context + dice.sometimes(3, "member=" + anyone);
      case 7 -> "leave_context" + context + dice.sometimes(2, "member=" + anyone);
      case 8 -> "detach_context" + context;
      case 9 -> "revoke delegation_id=" + dice.recent(delegationIds, 8);
      case 10 -> dice.word("join delegate revoke") + " tokens=$" + group.someToken();
      case 11 -> "route_kind kind=mail route=" + anyone;
      case 12 -> "designate_coordinator coordinator=" + anyone;
      case 13 ->
          dice.pick(
              List.of(
                  "set_limit limit.name=cpu limit.concurrency=1",
                  "pause_kind kind=*",
                  "resume_kind kind=gpu.*"));
      case 14 -> "list_key list=BLOCKED did=" + anyone;
      case 15 -> "upgrade_group";
      case 16 -> "create_group name=test rules_version=" + dice.between(1, 2);
      case 17, 18, 19 ->
          dice.word("delete pause resume run") + "_schedule schedule_id=" + dice.word("s m");
      default -> GroupTraffic.schedule(dice.word("s m"), dice.word(JobTraffic.KINDS));
    };
  }

  private long shiftMs() {
    return dice.oneIn(3) ? dice.pick(List.of(-14_000, -5_000, -1_000, 1, 9_000, 40_000)) : 1;
  }

  private String holder(Job job) {
    return rig.names.shorten(job.getClaimer());
  }
}
