package io.muster.processors.internal.health;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.ClaimNext;
import io.muster.proto.JobChange;
import io.muster.proto.WorkerHealth;
import io.muster.proto.WorkerHealth.Status;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class FailureDetectorTest {
  private final FailureDetector detector = new FailureDetector("did");

  @Test
  void aSilentWorkerIsLiveThenSuspectThenDown() {
    claim(1, 1_000, 30_000);
    for (long atMs = 1_000; atMs <= 60_000; atMs += 1_000) detector.beat(atMs);

    List<WorkerHealth> over =
        LongStream.range(600, 700).mapToObj(tenths -> detector.health(tenths * 100)).toList();

    assertThat(over.stream().map(WorkerHealth::getStatus).distinct())
        .containsExactly(Status.LIVE, Status.SUSPECT, Status.DOWN);
    assertThat(over).extracting(WorkerHealth::getPhi).isSorted();
    assertThat(detector.health(61_000).getPhi())
        .as("half of all gaps are longer")
        .isBetween(0.29, 0.31);
    assertThat(detector.health(Long.MAX_VALUE / 2).getPhi()).isFinite();
  }

  @Test
  void aBusyWorkerThatFallsIdleIsLiveWhileItsClaimStands() {
    claim(1, 20_000, 5_000);
    for (long atMs = 1; atMs <= 1_000; atMs++) detector.beat(atMs);

    assertThat(detector.health(20_000).getStatus()).isEqualTo(Status.LIVE);
    assertThat(detector.health(30_000).getStatus()).isEqualTo(Status.DOWN);
  }

  @Test
  void aFullWorkerIsLiveWhileItsLeaseRuns() {
    claim(1, 1_000, 60_000);
    detector.beat(1);
    detector.saw(
        Change.newBuilder()
            .setJob(JobChange.newBuilder().setCause(JobChange.Cause.GRANTED))
            .build(),
        1);
    assertThat(detector.health(59_000).getStatus()).isEqualTo(Status.LIVE);
    assertThat(detector.health(70_000).getStatus()).isEqualTo(Status.DOWN);
  }

  @Test
  void aWorkerStaysLiveWhenAnotherWithItsKeyWithdraws() {
    claim(1, 30_000, 30_000);
    claim(0, 0, 0);
    detector.beat(1);
    assertThat(detector.health(29_000).getStatus()).isEqualTo(Status.LIVE);
  }

  @Test
  void aRestingWorkerIsLiveUntilItHasLostItsStreamForAsLongAsItsWait() {
    rest(1);
    rest(400_000);
    assertThat(detector.health(1_000_000).getStatus()).isEqualTo(Status.LIVE);
    assertThat(detector.health(1_040_000).getStatus()).isEqualTo(Status.DOWN);

    detector.listens(false, 410_000);

    assertThat(detector.health(439_000).getStatus()).isEqualTo(Status.LIVE);
    assertThat(detector.health(450_000).getStatus()).isEqualTo(Status.DOWN);
    detector.listens(true, 451_000);
    assertThat(detector.health(452_000).getStatus()).isEqualTo(Status.LIVE);
  }

  @Test
  void aRestingWorkerThatIsCalledMustAnswer() {
    rest(1);

    Change.Builder call = Change.newBuilder();
    call.getClaimEndedBuilder().setUnfilled(1);
    detector.saw(call.build(), 100_000);

    assertThat(detector.health(101_000).getStatus()).isEqualTo(Status.LIVE);
    assertThat(detector.health(140_000).getStatus()).isEqualTo(Status.DOWN);
  }

  private void rest(long atMs) {
    ClaimNext.Builder claim =
        ClaimNext.newBuilder().setCount(1).setWaitMs(30_000).setRestMs(600_000);
    detector.claimed(Action.newBuilder().setClaimNext(claim.setLeaseDurationMs(30_000)).build());
    detector.beat(atMs);
  }

  private void claim(int count, long waitMs, long leaseMs) {
    ClaimNext.Builder claim =
        ClaimNext.newBuilder().setCount(count).setWaitMs(waitMs).setLeaseDurationMs(leaseMs);
    detector.claimed(Action.newBuilder().setClaimNext(claim).build());
  }
}
