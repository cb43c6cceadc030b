package io.muster.client.internal.work;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClaimTimesTest {
  private final ClaimTimes times = new ClaimTimes(30_000);

  @ParameterizedTest
  @ValueSource(ints = {1, 100, 101, 1_000, 5_000})
  void idleWorkersSendFewOpsBetweenThem_andEachBeforeItsClaimEnds(int workers) {
    long restMs = ClaimTimes.restMs(workers);

    long[] pauses = LongStream.generate(() -> times.refreshMs(restMs)).limit(workers).toArray();

    assertThat(LongStream.of(pauses).mapToDouble(ms -> 1_000.0 / ms).sum()).isLessThan(14);
    assertThat(LongStream.of(pauses)).allMatch(ms -> ms < times.waitMs() + restMs);
    assertThat(restMs == 0).isEqualTo(workers <= 100);
  }
}
