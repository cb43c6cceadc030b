package io.muster.rules.internal.group;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.Reason;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.rig.Rig;
import io.muster.rules.internal.step.Bounds;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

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
  void guestsTakeNoPlaceFromMembers() {
    lend("guest", "owner", "");
    int added = takeEach("owner", number -> "add_member capabilities=read member=@m" + number);

    assertThat(added).isEqualTo(Bounds.ROWS - 2);
    lend("another", "owner", "");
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
