package io.muster.rules.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.ops.internal.op.HybridClock;
import io.muster.rules.internal.rig.Rig;
import io.muster.rules.internal.step.Bounds;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class RedatingTest {
  private static final long HOUR_MS = 3_600_000;
  private static final int JOBS = 2_500;

  @Test
  void aLargeGroupGoesBackOverSeveralBoundedSteps_evenIfTimeGoesBackAgainMeanwhile() {
    Rig rig = new Rig(new MemoryStore());
    rig.jump(10 * HOUR_MS);
    rig.found("");
    rig.givenEach("owner", JOBS, "schedule_job job_id=j# kind=k");
    rig.given("owner", "claim_next kinds=k count=" + JOBS + " lease_duration_ms=10m");
    rig.givenEach(
        "owner", JOBS, "claim_next kinds=no count=1 lease_duration_ms=1s wait_ms=1m claim_id=c#");
    List<Step> steps = new ArrayList<>();
    rig.listen(steps::add);

    for (int times = 0; times < 2; times++) {
      rig.jump(-2 * HOUR_MS);
      tick(rig);
      assertThat(steps.get(times).head().getUnfinished()).isTrue();
    }
    for (int ticks = 0; steps.get(steps.size() - 1).head().getUnfinished(); ticks++) {
      assertThat(ticks).isLessThan(20);
      tick(rig);
    }

    assertThat(steps)
        .allSatisfy(
            step -> assertThat(Rig.changes(step)).hasSizeLessThanOrEqualTo(2 * Bounds.STEP_WORK));
    assertThat(rig.view().jobRow("j" + (JOBS - 1)).orElseThrow().getLeaseDeadlineMs())
        .isEqualTo(rig.nowMs() + 600_000);
    rig.jump(60_000);
    for (int ticks = 0; ticks < 10; ticks++) tick(rig);
    assertThat(rig.view().head().orElseThrow().getStandingClaims()).isZero();
    assertThat(rig.view().head().orElseThrow().getFirstTimerMs()).isZero();
  }

  private static void tick(Rig rig) {
    rig.publish(rig.sign("service", rig.draft("tick").setHlc(HybridClock.reading(rig.nowMs(), 0))));
  }
}
