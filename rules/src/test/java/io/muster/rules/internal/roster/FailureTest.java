package io.muster.rules.internal.roster;

import static io.muster.proto.JobChange.Cause.FAILED;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.rig.Rig;
import org.junit.jupiter.api.Test;

class FailureTest {
  private final Rig rig = new Rig(new MemoryStore()).found("");

  @Test
  void theBackOffDoublesUpToItsCapLessAQuarterAtMost() {
    rig.given(
        "owner", "schedule_job job_id=j kind=k retry.max_attempts=99 retry.max_backoff_ms=10s");

    int attempt = 0;
    for (long fullMs : new long[] {1_000, 2_000, 4_000, 8_000, 10_000, 10_000}) {
      rig.given("owner", "claim_next kinds=k count=1 lease_duration_ms=1s");
      Step step = rig.given("owner", "fail_job job_id=j retryable=true attempt=" + ++attempt);
      long waitMs = Rig.jobs(step, FAILED).get(0).getRunAtMs() - rig.nowMs();

      assertThat(waitMs).isBetween(fullMs * 3 / 4, fullMs);
      rig.pass(waitMs);
    }
  }

  @Test
  void jobsThatFailTogetherComeBackApart() {
    rig.givenEach("owner", 100, "schedule_job job_id=j# kind=k");
    rig.given("owner", "claim_next kinds=k count=100 lease_duration_ms=1s");
    rig.givenEach("owner", 100, "fail_job job_id=j# attempt=1 retryable=true");

    assertThat(rig.pass(1_000)).hasSizeGreaterThan(50);
  }

  @Test
  void aLongDetailLosesItsMiddle_onCharacterBoundaries() {
    assertThat(errorAfterALongDetail(rig)).isEqualTo("€".repeat(682) + " [...] " + "€".repeat(681));
  }

  @Test
  void inVersion1ALongDetailLosesItsEnd() {
    Rig old = new Rig(new MemoryStore(), RulesVersion.V1).found("");

    assertThat(errorAfterALongDetail(old)).isEqualTo("€".repeat(1_365));
  }

  private static String errorAfterALongDetail(Rig rig) {
    rig.given(
        "owner", "schedule_job job_id=j kind=k; claim_next kinds=k count=1 lease_duration_ms=1s");
    rig.given("owner", "fail_job job_id=j attempt=1 detail=€^2000");
    return rig.view().job("j").orElseThrow().getError();
  }
}
