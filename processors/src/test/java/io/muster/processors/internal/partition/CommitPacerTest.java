package io.muster.processors.internal.partition;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class CommitPacerTest {
  private static final Duration USUAL = Duration.ofMillis(25);

  private long nowNanos;
  private int requests;
  private final CommitPacer pacer = new CommitPacer(() -> nowNanos);

  @Test
  void theOpsOfOnePollAreCommittedWithTheLastOfThem() {
    pacer.fetched(3, false);
    process(2);
    assertThat(requests).isZero();
    process(1);
    assertThat(requests).isOne();
    assertThat(pacer.pollTimeout(USUAL)).isEqualTo(USUAL);
  }

  @Test
  void opsThatFollowACommitWaitOutTheRestAndNoLonger() {
    pacer.committed();
    pacer.fetched(1, false);
    process(1);
    assertThat(requests).isZero();
    assertThat(pacer.pollTimeout(USUAL)).isEqualTo(Duration.ofNanos(CommitPacer.REST_NANOS));

    nowNanos += CommitPacer.REST_NANOS;
    pacer.fetched(0, false);
    pacer.fetched(0, false);
    assertThat(requests).isOne();
  }

  @Test
  void aBacklogIsCommittedInPiecesThatGrowWhereCommitsAreSlow() {
    pacer.fetched(1_000, false);
    process(1);
    nowNanos += CommitPacer.PIECE_NANOS;
    process(1);
    assertThat(requests).isOne();

    nowNanos += CommitPacer.PIECE_NANOS;
    pacer.committed();
    process(1);
    nowNanos += 3 * CommitPacer.PIECE_NANOS;
    process(1);
    assertThat(requests).isOne();
    nowNanos += CommitPacer.PIECE_NANOS;
    process(1);
    assertThat(requests).isEqualTo(2);
  }

  @Test
  void aFullPollSharesItsCommitWithTheNext() {
    pacer.fetched(500, true);
    process(500);
    assertThat(requests).isZero();
    pacer.fetched(0, false);
    assertThat(requests).isOne();
  }

  @Test
  void aClosedTaskIsNotAsked() {
    pacer.committed();
    pacer.fetched(1, false);
    process(1);
    pacer.taskClosed();
    nowNanos += CommitPacer.REST_NANOS;
    pacer.fetched(0, false);
    assertThat(requests).isZero();
  }

  @Test
  void opsThatNobodyWaitsForAreCommittedTenTimesASecond() {
    pacer.fetched(1, false);
    pacer.processed(() -> requests++);
    nowNanos += CommitPacer.UNAWAITED_NANOS - 1;
    pacer.fetched(0, false);
    assertThat(requests).isZero();

    nowNanos++;
    pacer.fetched(0, false);
    assertThat(requests).isOne();
  }

  @Test
  void aReadHurriesTheOpenCommitAndNoLaterOne() {
    pacer.fetched(1, false);
    pacer.processed(() -> requests++);
    pacer.hurry();
    pacer.fetched(0, false);
    assertThat(requests).isOne();

    pacer.committed();
    nowNanos += CommitPacer.REST_NANOS;
    pacer.fetched(1, false);
    pacer.processed(() -> requests++);
    assertThat(requests).isOne();
  }

  private void process(int ops) {
    for (int op = 0; op < ops; op++) {
      pacer.await();
      pacer.processed(() -> requests++);
    }
  }
}
