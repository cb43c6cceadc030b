package io.muster.processors.internal.time;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LogClockTest {
  private static final long LOG_MS = 1_000_000;

  @ParameterizedTest
  @ValueSource(longs = {-600_000, 0, 600_000})
  void oneOwnOpSetsAWrongClockRight(long skewMs) {
    AtomicLong logMs = new AtomicLong(LOG_MS);
    LogClock clock = new LogClock(() -> logMs.get() + skewMs);

    long mark = clock.mark();
    logMs.addAndGet(60_000);
    clock.landed(mark, LOG_MS + 3);
    clock.heard(LOG_MS + 3);

    // Read a minute late, the op cannot move a slow clock further than its own time.
    assertThat(clock.nowMs()).isBetween(skewMs < 0 ? LOG_MS : logMs.get(), logMs.get() + 3);
  }

  @Test
  void aDelayCountsInFullAndThenFades() {
    AtomicLong localMs = new AtomicLong(LOG_MS);
    LogClock clock = new LogClock(localMs::get);

    clock.heard(LOG_MS - 200);
    assertThat(clock.delayMs()).isZero();
    clock.heard(LOG_MS - 8_250);
    clock.heard(LOG_MS);
    assertThat(clock.delayMs()).isEqualTo(8_000);
    localMs.addAndGet(4_000);
    assertThat(clock.delayMs()).isEqualTo(7_000);
    localMs.addAndGet(28_000);
    assertThat(clock.delayMs()).isZero();
  }

  @Test
  void aFastClockIsNoDelayOnceItIsFoundOut() {
    LogClock clock = new LogClock(() -> LOG_MS + 600_000);

    clock.heard(LOG_MS);
    assertThat(clock.delayMs()).isEqualTo(60_000);
    clock.landed(clock.mark(), LOG_MS);
    assertThat(clock.delayMs()).isZero();
  }
}
