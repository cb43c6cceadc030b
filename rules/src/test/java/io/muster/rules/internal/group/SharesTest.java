package io.muster.rules.internal.group;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.Reason;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.rig.Rig;
import io.muster.rules.internal.step.Bounds;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** One key takes all that it can of each bound, and the others go on. */
class SharesTest {
  private final Rig rig = new Rig(new MemoryStore()).found("").admit("all", "alice");

  @Test
  void kinds() {
    rig.admit("schedule:toy", "toy");

    assertThat(takeKinds("toy", "toy")).isEqualTo(2_500);

    rig.given("owner", "schedule_job job_id=a kind=a");
    rig.given("alice", "schedule_job job_id=b kind=b");
    assertThat(reason(rig.send("toy", "schedule_graph graph_id=g tasks=t:toy.new")))
        .isEqualTo(Reason.QUOTA_REACHED);
    rig.given("toy", "schedule_job job_id=again kind=toy7");
  }

  @Test
  void aKindIsGivenBackWithItsLastJob() {
    rig.admit("schedule:toy", "toy");
    takeKinds("toy", "toy");
    rig.given("toy", "cancel_job job_id=toy7");

    rig.pass(8 * Bounds.DAY_MS);

    rig.given("toy", "schedule_job job_id=more kind=toy.new");
  }

  @Test
  void whatAKeyTookUnderVersion1CountsAgainstNobodyAfterTheUpgrade() {
    Rig old = new Rig(new MemoryStore(), RulesVersion.V1).found("").admit("schedule:toy", "toy");
    old.givenEach("toy", 10_000, "schedule_job job_id=j# kind=toy#");
    assertThat(reason(old.send("owner", "schedule_job job_id=a kind=a")))
        .isEqualTo(Reason.QUOTA_REACHED);

    old.given("owner", "upgrade_group");

    old.given("owner", "schedule_job job_id=a kind=a");
  }

  @Test
  void aGuestsGuestLeavesItsHostRoom_andItsRemovalByAnAdminFreesItsPart() {
    lend("host", "owner", "");
    lend("sub", "host", "host");

    assertThat(takeKinds("sub", "s")).isEqualTo(1_250);
    assertThat(takeKinds("host", "h")).isEqualTo(1_250);
    rig.given("owner", "remove_member member=@sub");

    assertThat(takeKinds("host", "more")).isEqualTo(1_250);
  }

  @Test
  void aKeyGainsNothingByMakingAndDroppingKeys() {
    lend("host", "owner", "");
    int taken = 0;
    for (int i = 0; i < 4; i++) {
      lend("sub" + i, "host", "host");
      taken += takeKinds("sub" + i, "s" + i + ".");
      if (i % 2 == 0) rig.given("host", "revoke delegation_id=$sub" + i);
      else rig.given("sub" + i, "remove_member member=@sub" + i);
    }

    assertThat(taken).isEqualTo(2_500);
  }

  @Test
  void delegations() {
    lend("guest", "owner", "");

    int passedOn =
        takeEach(
            "guest",
            number -> {
              rig.token("t", "guest", "sybil", "claim:" + number, Bounds.HOUR_MS, "guest");
              return "delegate tokens=$t";
            });

    assertThat(passedOn).isEqualTo(1_000);
    lend("other", "owner", "");
    lend("theirs", "other", "other");
    rig.given("owner", "remove_member member=@guest");
  }

  @Test
  void anAdminMayDelegateToMoreKeysThanAMember() {
    for (int number = 0; number <= 1_000; number++) {
      rig.token("t", "owner", "worker", "claim:" + number, Bounds.HOUR_MS, "");
      rig.given("owner", "delegate tokens=$t");
    }
  }

  @Test
  void aGuestGainsNothingByASecondToken() {
    for (String prefix : List.of("x", "y")) {
      rig.token(prefix, "alice", "guest", "schedule:" + prefix, Bounds.HOUR_MS, "");
      rig.given("guest", "join tokens=$" + prefix);
    }
    lend("other", "alice", "");

    assertThat(takeKinds("guest", "x") + takeKinds("guest", "y")).isEqualTo(2_500);
    assertThat(takeKinds("other", "o")).isEqualTo(2_500);
  }

  @Test
  void revokedTokensTakeNoRoomFromLiveOnes() {
    lend("guest", "alice", "");
    int revoked =
        takeEach(
            "guest",
            number -> {
              rig.token("t", "guest", "sybil", "claim:" + number, Bounds.HOUR_MS, "guest");
              return "revoke tokens=$t";
            });

    lend("other", "alice", "");
    lend("theirs", "other", "other");
    assertThat(revoked).isEqualTo(1_000);
  }

  @Test
  void aChainThatIsNewFromTopToBottomCountsAllItsLinks() {
    int chains =
        takeEach(
            "alice",
            number -> {
              for (int depth = 0; depth < 8; depth++) {
                String parent = depth == 0 ? "" : "t";
                rig.token("t", "alice", "alice", "claim:" + number, Bounds.HOUR_MS, parent);
              }
              return "delegate tokens=$t";
            });

    assertThat(chains).isEqualTo(2_000 / 7);
  }

  @Test
  void schedules() {
    String set = "set_schedule schedule.cron=0_0_1_1_* schedule.kind=k schedule.schedule_id=s";

    assertThat(takeEach("alice", number -> set + number)).isEqualTo(1_000);

    rig.given("owner", set + "owner");
    rig.given("alice", set + 1);
    rig.given("alice", "delete_schedule schedule_id=s1");
    rig.given("alice", set + "new");
  }

  @Test
  void standingClaims() {
    String kinds = IntStream.range(0, 256).mapToObj(i -> "k" + i).collect(joining(","));
    String claim = "claim_next count=1 lease_duration_ms=5s wait_ms=1m kinds=" + kinds;

    assertThat(takeEach("alice", number -> claim + " claim_id=c" + number)).isEqualTo(100);

    rig.given("owner", claim);
    rig.given("alice", claim + " claim_id=c1");
    rig.pass(Bounds.HOUR_MS);
    assertThat(takeEach("alice", number -> claim)).isEqualTo(100);
  }

  @Test
  void anAdminsMembersTakeNoPlaceFromGuestsOrFromAnotherAdmins() {
    String add = "add_member capabilities=read member=@m";
    rig.given("owner", "add_member member=@admin role=ADMIN capabilities=all");
    lend("guest", "admin", "");

    assertThat(takeEach("admin", number -> add + number)).isEqualTo(Bounds.ROWS);

    lend("another", "admin", "");
    rig.given("admin", "remove_member member=@m0");
    rig.given("admin", add + "again");
    rig.given("owner", add + "owners");
    rig.given("owner", "transfer_ownership owner=@heir");
  }

  @Tag("full")
  @ParameterizedTest
  @ValueSource(
      strings = {
        "create_context name=c",
        "set_limit limit.concurrency=1 limit.name=k",
        "list_key list=BLOCKED did=@k"
      })
  void anAdminLeavesTheOthersTheirRows(String action) {
    rig.given("owner", "add_member member=@admin role=ADMIN");

    assertThat(takeEach("admin", number -> action + number)).isEqualTo(Bounds.ROWS);

    rig.given("owner", action + "owners");
  }

  /** Has a key join by a token that bears its name. */
  private void lend(String to, String from, String parent) {
    rig.token(to, from, to, "all", Bounds.HOUR_MS, parent);
    rig.given(to, "join tokens=$" + to);
  }

  private int takeKinds(String key, String prefix) {
    int taken = 0;
    for (int from = 0; taken == from; from += 1_000) {
      String jobs =
          IntStream.range(from, from + 1_000)
              .mapToObj(i -> "schedule_job job_id=" + prefix + i + " kind=" + prefix + i)
              .collect(joining(";"));
      taken += rig.send(key, jobs).jobs().size();
    }
    return taken;
  }

  /** Returns how many of the actions are applied before the first gets QUOTA_REACHED. */
  private int takeEach(String key, IntFunction<String> action) {
    for (int number = 0; ; number++) {
      Reason reason = reason(rig.send(key, action.apply(number)));
      if (reason == Reason.QUOTA_REACHED) return number;
      assertThat(reason).isEqualTo(Reason.NONE);
    }
  }

  private static Reason reason(Step step) {
    return Rig.receipts(step).get(0).getReason();
  }
}
