package io.muster.rules.internal;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Op;
import io.muster.proto.Reason;
import io.muster.proto.ScheduleGraph;
import io.muster.rules.internal.rig.Rig;
import io.muster.rules.internal.step.Bounds;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInfo;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * The dearest ops that a member can send, in each version. Every step must stay within a bound on
 * its effort, which does not depend on the machine. The slowest step's time is only printed.
 */
@ParameterizedClass
@EnumSource(RulesVersion.class)
@Tag("full")
class WorstOpsTest {

  private static final String CLAIM = "claim_next count=1 lease_duration_ms=1d ";

  private final RulesVersion version;
  private final Rig rig;
  private long allowedEffort = 600_000;
  private long mostEffort;

  WorstOpsTest(RulesVersion version) {
    this.version = version;
    this.rig = new Rig(new MemoryStore(), version).found("").admit("all", "toy");
    rig.listen(step -> mostEffort = Math.max(mostEffort, step.tally().effort()));
  }

  @AfterEach
  void noStepWasTooDear(TestInfo test) {
    System.out.printf(
        "%s %s: effort %d, %d ms%n",
        version, test.getDisplayName(), mostEffort, rig.slowestStep().toMillis());
    assertThat(mostEffort).isLessThan(allowedEffort);
  }

  @Test
  void claimsThatRepeatAPattern() {
    rig.givenEach("toy", 1_000, "schedule_job job_id=j# kind=toy#");

    Step step = rig.send("toy", times(650, i -> CLAIM + "kinds=" + list(256, n -> "*")));

    Reason reason = Rig.receipts(step).get(0).getReason();
    assertThat(reason).isEqualTo(Reason.QUOTA_REACHED);
    rig.given("toy", times(10, i -> CLAIM + "kinds=" + list(256, n -> "*")));
  }

  @Test
  void claimsWhosePatternsNest_overKindsOfManyDots() {
    String deep = "a.".repeat(120);
    rig.given("owner", "route_kind kind=other route=@owner");
    rig.given("owner", "set_limit limit.name=other limit.concurrency=1");
    rig.givenEach("toy", 2_500, "schedule_job job_id=j# kind=" + deep + "#.x");

    rig.send("toy", times(40, i -> CLAIM + "kinds=" + list(120, n -> "a.".repeat(120 - n) + "*")));
  }

  @Test
  void claimsAmongAllTheKindsThatAGroupCanHold() {
    rig.givenEach("owner", 10_000, "schedule_job job_id=j# kind=k#");

    rig.send("toy", times(1_000, i -> CLAIM + "kinds=*"));
  }

  @Test
  void claimsAmongManyReservedGraphs() {
    rig.givenEach("toy", 20_000, "schedule_graph graph_id=g# tasks=t:k reserved=true");

    rig.given("owner", times(1_000, i -> CLAIM + "kinds=k"));
  }

  @Test
  void claimsThatWaitForAParent() {
    rig.givenEach("owner", 10_000, "schedule_job job_id=j# kind=k#");
    VerifiedOp parent = rig.sign("toy", rig.draft("tick"));
    for (int ops = 0; ops < 20; ops++) {
      for (int claims : List.of(1_000, 64, 4 / (ops + 1))) {
        Op.Builder child = rig.draft(times(claims, i -> CLAIM + "kinds=*"));
        if (claims > 0) rig.publish(rig.sign("toy", child.addParents(parent.id())));
      }
    }

    rig.publish(parent);
    rig.pass(1);
  }

  @Test
  void jobsThatComeDueBeforeClaimsThatCannotTakeThem() {
    rig.givenEach("toy", 2_500, "schedule_job job_id=j# kind=toy# run_at_ms=2000");
    rig.givenEach("toy", 10_000, CLAIM + "kinds=* wait_ms=1h claim_id=c# graph_id=g#");
    rig.given("owner", "claim_next count=2500 lease_duration_ms=1d kinds=* wait_ms=1h");

    rig.pass(2_000);

    assertThat(rig.view().leases(rig.names.did("owner"))).isEqualTo(2_500);
  }

  @Test
  void wakingManyKindsBeforeClaimsThatTakeLongToSort() {
    rig.givenEach("toy", 100, "schedule_job job_id=j# kind=toy.# run_at_ms=2000");
    rig.givenEach("toy", 10_000, CLAIM + "kinds=*,toy.* wait_ms=1h claim_id=c# graph_id=g");

    assertThat(rig.pass(2_000).size()).as("steps").isLessThan(3);
  }

  @Test
  void wakingAKindCostsNoMoreForEachFurtherReservedGraph() {
    rig.givenEach("toy", 1_001, CLAIM + "kinds=k wait_ms=1h claim_id=c# graph_id=none");
    List<Long> efforts = new ArrayList<>();
    for (String round : List.of("a", "b")) {
      rig.givenEach("toy", 1_000, "schedule_graph tasks=t:k reserved=true graph_id=" + round + "#");
      efforts.add(rig.given("owner", "schedule_job kind=k job_id=" + round).tally().effort());
    }

    assertThat(efforts.get(1)).isEqualTo(efforts.get(0));
  }

  @Test
  void wakingEveryKindAgainAndAgainPutsNoneOffForEver() {
    rig.given("owner", "create_context name=lab open=true");
    rig.givenEach("toy", 200, "schedule_job job_id=j# kind=a#");
    for (int guest = 0; guest < 300; guest++) {
      rig.token("t", "toy", "g" + guest, "claim:none", Bounds.HOUR_MS, "");
      rig.given("g" + guest, "join tokens=$t");
    }
    for (int guest = 0; guest < 300; guest++) rig.given("g" + guest, CLAIM + "kinds=* wait_ms=1h");
    rig.given("owner", "route_kind kind=z route=@nobody");
    rig.given("owner", "schedule_job job_id=z kind=z;" + CLAIM + "kinds=z wait_ms=1h");
    rig.given("owner", "route_kind kind=z");

    for (int round = 0; round < 10; round++) {
      rig.given("toy", "join_context context=lab");
      rig.chores().forEach(rig::publish);
    }

    assertThat(rig.view().leases(rig.names.did("owner"))).isEqualTo(1);
  }

  @Test
  void removingAKeyWhoseClaimsRepeatAPattern() {
    String claim = CLAIM + "wait_ms=1h kinds=" + list(256, n -> "k") + " claim_id=";
    for (char op = 'a'; op < 'k'; op++) {
      String named = claim + op;
      rig.send("toy", times(100, i -> named + i));
    }

    rig.given("owner", "remove_member member=@toy");
  }

  @Test
  void removingAKeyWithAllTheClaimsThatItCanHold() {
    for (int patterns = 256; patterns >= 2; patterns /= 2) {
      String claim = CLAIM + "wait_ms=1h kinds=" + list(patterns, n -> "k" + n);
      String claims = times(25, i -> claim);
      while (Rig.receipts(rig.send("toy", claims)).get(0).getReason() == Reason.NONE) rig.jump(1);
    }

    rig.given("owner", "remove_member member=@toy");
    rig.pass(100);

    assertThat(rig.view().head().orElseThrow().getStandingClaims()).isZero();
  }

  @Test
  @Tag("full")
  void removingAKeyWithAllTheLeasesThatItCanHold() {
    rig.givenEach("toy", Bounds.LEASES_PER_MEMBER, "schedule_job job_id=j# kind=k");
    for (int i = 0; i < 20; i++) {
      rig.given("toy", "claim_next kinds=k count=5000 lease_duration_ms=1d");
    }

    rig.given("owner", "remove_member member=@toy");
    rig.pass(100);

    assertThat(rig.view().leases(rig.names.did("toy"))).isZero();
    // Version 1 releases them all in one entry, and a removal must never be turned away.
    if (!version.boundsEffort()) allowedEffort = 1_600_000;
  }

  @Test
  void aGuestWithAllTheTokensAndPrefixesThatItCanHold() {
    rig.givenEach("owner", 10_000, "schedule_job job_id=j# kind=k#");
    for (int token = 0; token < Bounds.DELEGATIONS_PER_MEMBER; token++) {
      int first = token * 200;
      String prefixes =
          IntStream.range(first, first + 200).mapToObj(n -> "p" + n).collect(joining("|"));
      rig.token("t", "toy", "guest", "claim:" + prefixes, Bounds.HOUR_MS, "");
      rig.given("guest", "join tokens=$t");
    }

    rig.send("guest", times(1_000, i -> CLAIM + "kinds=*"));
    rig.send("guest", times(300, i -> CLAIM + "kinds=" + list(256, n -> "p" + (12_799 - n))));
  }

  @Test
  void theLongestChainOfTheLargestTokens() {
    String parent = "";
    for (int depth = 0; depth < 8; depth++) {
      // Each grant is covered only by the last of those in its proof.
      String rights =
          "read:" + IntStream.range(0, 230).mapToObj(n -> "p" + n).collect(joining("|"));
      rig.token(
          "t" + depth,
          depth == 0 ? "toy" : "g" + (depth - 1),
          "g" + depth,
          rights,
          Bounds.HOUR_MS,
          parent);
      parent = "t" + depth;
    }

    rig.given("g7", "join tokens=$t7");
  }

  @Test
  @Tag("full")
  void theLargestGraphs() {
    List<String> ids = List.of("a", "b", "c", "d", "e", "f");
    for (String id : ids) startLargestGraph(id, 10, task -> "t" + task, task -> "k", 0);

    rig.send("toy", ids.stream().map(id -> "cancel_graph graph_id=" + id).collect(joining(";")));
    for (String id : ids) rig.given("toy", "cancel_graph graph_id=" + id);
    rig.send("toy", ids.stream().map(id -> "retry_graph graph_id=" + id).collect(joining(";")));
  }

  @Test
  @Tag("full")
  void theLargestGraphWithLongNames() {
    startLargestGraph(
        "g".repeat(190),
        40,
        task -> "n".repeat(56) + task * 7_919 % 10_000,
        WorstOpsTest::longKind,
        0);
  }

  @Test
  @Tag("full")
  void theLargestGraphWithLargePayloads() {
    startLargestGraph("g".repeat(190), 40, task -> "t" + task, WorstOpsTest::longKind, 2_500);
  }

  @Test
  void contestsForManyJobs() {
    rig.givenEach("toy", 1_000, "schedule_job job_id=j# kind=k");
    for (int op = 0; op < 20; op++) {
      rig.send("toy", times(1_000, i -> "claim_work lease_duration_ms=1d job_id=j" + i));
    }

    rig.pass(100);
  }

  @Test
  void cronExpressionsThatAreHardToSolve() {
    for (String cron :
        List.of("0_0_30_2_*", "59_59_23_29_2_*", "*_*_*_31_2,4,6,9,11_*", "*_*_*_29_2_*")) {
      rig.send(
          "toy",
          "set_schedule schedule.schedule_id=s schedule.kind=k schedule.offsets=Europe/Paris,1000 schedule.cron="
              + cron);
    }
    for (int i = 0; i < 999; i++) {
      rig.given(
          "toy",
          "set_schedule schedule.kind=k schedule.cron=0_0_29_2_* schedule.schedule_id=s" + i);
    }

    rig.pass(800 * Bounds.DAY_MS);
  }

  /** 10,000 tasks in 500 layers, each task waiting for the 20 of the layer before. */
  private void startLargestGraph(
      String id,
      int partCount,
      IntFunction<String> name,
      IntFunction<String> kind,
      int payloadBytes) {
    ByteString payload = ByteString.copyFrom(new byte[payloadBytes]);
    List<ScheduleGraph.Builder> parts = new ArrayList<>();
    for (int task = 0; task < 10_000; task++) {
      if (task % (10_000 / partCount) == 0) {
        parts.add(
            ScheduleGraph.newBuilder()
                .setGraphId(id)
                .setPartCount(partCount)
                .setPart(parts.size()));
      }
      ScheduleGraph.Builder part = parts.get(parts.size() - 1);
      part.addTasksBuilder()
          .setName(name.apply(task))
          .setKind(kind.apply(task))
          .setPayload(payload);
      for (int from = (task / 20 - 1) * 20; from >= 0 && from < task / 20 * 20; from++) {
        part.addEdgesBuilder().setFrom(name.apply(from)).setTo(name.apply(task));
      }
    }
    for (ScheduleGraph.Builder part : parts) {
      Op.Builder op = Op.newBuilder();
      op.addActionsBuilder().setScheduleGraph(part);
      rig.publish(rig.sign("toy", op));
    }
    assertThat(rig.view().graph(id)).isPresent();
  }

  private static String longKind(int task) {
    return "a.".repeat(120) + task % Bounds.GRAPH_KINDS;
  }

  private static String times(int count, IntFunction<String> action) {
    return IntStream.range(0, count).mapToObj(action).collect(joining(";"));
  }

  private static String list(int count, IntFunction<String> item) {
    return IntStream.range(0, count).mapToObj(item).collect(joining(","));
  }
}
