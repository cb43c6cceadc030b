package io.muster.rules.internal.roster;

import static io.muster.proto.JobChange.Cause.GRANTED;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.Change;
import io.muster.proto.Job;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.rig.Rig;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What thousands of idle workers' claims cost the rest of their group. */
class IdleClaimsTest {
  private static final String CLAIM = "claim_next count=1 lease_duration_ms=1h claim_id=c# ";
  private static final String RESTS = "wait_ms=30s rest_ms=10m ";

  private final Rig rig =
      new Rig(new MemoryStore()).found("").admit("all", "idle").admit("claim:toy", "narrow");

  @ParameterizedTest
  @ValueSource(strings = {RESTS, "wait_ms=1h "})
  void claimsThatCannotTakeABusyKindAreNotPassedInEveryStep(String standing) {
    rig.givenEach("narrow", 5_000, CLAIM + standing + "kinds=*");
    rig.pass(31_000);
    rig.given("owner", "schedule_job job_id=first kind=busy");

    assertThat(rig.given("owner", "schedule_job job_id=next kind=busy").tally().effort())
        .isLessThan(200);
  }

  @Test
  void aClaimThatWasPassedIsServedOnceItsRightsOrTheJobsChange() {
    rig.given("owner", "create_context name=lab");
    rig.givenEach("idle", 100, CLAIM + "wait_ms=1h kinds=k");
    rig.given("owner", "schedule_job job_id=inside kind=k context=lab");

    assertThat(granted(rig.given("owner", "schedule_job job_id=outside kind=k")))
        .containsExactly("outside");
    assertThat(granted(rig.given("owner", "join_context context=lab member=@idle")))
        .containsExactly("inside");
  }

  @Test
  void claimsBeginTheirRestsTogether() {
    for (int number = 0; number < 100; number++) {
      rig.given("idle", (CLAIM + RESTS + "kinds=k").replace("#", "" + number));
      rig.pass(100);
    }

    assertThat(rig.pass(60_000).size()).as("ticks").isBetween(1, 4);
    assertThat(granted(rig.given("owner", "schedule_job job_id=j kind=k"))).isEmpty();
  }

  @Test
  void jobsCallAsManyWorkersAsTheyNeed() {
    rig.givenEach("idle", 500, CLAIM.replace("count=1", "count=2") + RESTS + "kinds=k");
    rig.pass(31_000);
    List<Step> steps = new ArrayList<>();
    rig.listen(steps::add);

    rig.givenEach("owner", 50, "schedule_job job_id=j# kind=k");

    assertThat(calls(steps)).isEqualTo(25);
  }

  @Test
  void oneJobGetsPastFiveThousandDeadWorkersInSeconds_withAllItsAttempts() {
    rig.givenEach("idle", 5_000, CLAIM + RESTS + "kinds=k");
    rig.pass(31_000);
    rig.given("owner", "schedule_job job_id=j kind=k");

    assertThat(calls(rig.pass(8_000))).isEqualTo(4_999);
    assertThat(rig.pass(60_000)).isEmpty();
    assertThat(rig.view().jobRow("j").orElseThrow().getAttempt()).isZero();
  }

  @Test
  void aMemberWithAllTheClaimsThatItCanHoldKeepsNoWorkerFromBeingCalled() {
    rig.givenEach("narrow", 10_000, CLAIM + RESTS + "kinds=*");
    rig.pass(10_000);
    rig.givenEach("idle", 1, CLAIM + RESTS + "kinds=k");
    rig.pass(31_000);

    Step step = rig.given("owner", "schedule_job job_id=j kind=k");

    assertThat(calls(List.of(step))).isEqualTo(1);
    assertThat(step.tally().effort()).isLessThan(100_000);
  }

  private static long calls(List<Step> steps) {
    return steps.stream()
        .flatMap(step -> Rig.changes(step).stream())
        .filter(Change::hasClaimEnded)
        .count();
  }

  private static List<String> granted(Step step) {
    return Rig.jobs(step, GRANTED).stream().map(Job::getJobId).toList();
  }
}
