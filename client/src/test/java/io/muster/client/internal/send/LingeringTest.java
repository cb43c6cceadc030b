package io.muster.client.internal.send;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class LingeringTest {
  private static final long SPACING_NANOS = 5_000_000;

  private final Lingering lingering = new Lingering();

  @Test
  void aLoneOpLeavesAtOnce() {
    assertThat(lingering.leftNanos(0, SPACING_NANOS, 1)).isNotPositive();
    lingering.sent(0, 1);

    assertThat(lingering.leftNanos(SPACING_NANOS, SPACING_NANOS, 1)).isNotPositive();
  }

  @Test
  void opsThatGatherMoreStaySpacedOut() {
    assertThat(heldAmong(1_000, 5)).isEqualTo(999);
  }

  @Test
  void opsThatEachWaitForTheLastAreHardlyEverHeld() {
    assertThat(heldAmong(1_000, 1)).isBetween(1, 10);
  }

  @Test
  void gatheringResumesOnceItPaysAgain() {
    heldAmong(10_000, 1);

    assertThat(heldAmong(2_000, 5)).isGreaterThan(900);
  }

  /**
   * Each op is ready a microsecond after the last. One that is held leaves with so many requests.
   */
  private int heldAmong(int ops, int gathered) {
    int held = 0;
    long nowNanos = 0;
    for (int i = 0; i < ops; i++) {
      nowNanos += 1_000;
      long leftNanos = Math.max(0, lingering.leftNanos(nowNanos, SPACING_NANOS, 1));
      if (leftNanos > 0) held++;
      nowNanos += leftNanos;
      lingering.sent(nowNanos, leftNanos > 0 ? gathered : 1);
    }
    return held;
  }
}
