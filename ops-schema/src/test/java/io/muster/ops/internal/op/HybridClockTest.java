package io.muster.ops.internal.op;

import static io.muster.ops.internal.op.HybridClock.reading;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.Hlc;
import io.muster.proto.Stamp;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class HybridClockTest {
  private static final long TEN_MINUTES_MS = 600_000;

  private final AtomicLong localMs = new AtomicLong(1_000_000);
  private final HybridClock clock = new HybridClock(localMs::get);

  @Test
  void countsWithinAMillisecondAndStartsAgainInTheNext() {
    assertThat(clock.tick()).isEqualTo(reading(1_000_000, 0));
    assertThat(clock.tick()).isEqualTo(reading(1_000_000, 1));
    localMs.incrementAndGet();
    assertThat(clock.tick()).isEqualTo(reading(1_000_001, 0));
  }

  @Test
  void eachReadingFollowsAllThatWereGivenOrReceivedWhateverTheLocalClockDoes() {
    Random random = new Random(1);
    Hlc latest = clock.tick();
    for (int i = 0; i < 10_000; i++) {
      localMs.addAndGet(random.nextInt(-5, 6));
      Hlc heard = reading(latest.getWallMs() + random.nextInt(-20, 2), random.nextInt());
      clock.receive(heard, heard.getWallMs() - 10);

      Hlc next = clock.tick();

      assertThat(HybridClock.ORDER.compare(next, latest)).isPositive();
      assertThat(HybridClock.ORDER.compare(next, heard)).isPositive();
      latest = next;
    }
  }

  @Test
  void aFullCounterCarriesIntoTheWallTime() {
    assertThat(HybridClock.successor(reading(7, -1))).isEqualTo(reading(8, 0));
    assertThat(HybridClock.ORDER.compare(reading(7, -1), reading(7, 1))).isPositive();
  }

  @Test
  void aSlowClockKeepsPaceWithLogTimeOnceItHasHeardAny() {
    long logTimeMs = localMs.get() + TEN_MINUTES_MS;

    clock.receive(reading(logTimeMs, 0), logTimeMs);
    localMs.addAndGet(500);

    assertThat(clock.tick()).isEqualTo(reading(logTimeMs + 500, 0));
  }

  @Test
  void aFastClockStepsBackWhenTheGroupRefusesIt() {
    long logTimeMs = clock.tick().getWallMs() - TEN_MINUTES_MS;

    clock.resetTo(logTimeMs);
    localMs.addAndGet(500);

    assertThat(clock.tick()).isEqualTo(reading(logTimeMs + 500, 0));
  }

  @Test
  void theAuthorBreaksTiesBetweenStamps() {
    Stamp first = Stamp.newBuilder().setHlc(reading(5, 0)).setAuthor("b").build();
    Stamp second = Stamp.newBuilder().setHlc(reading(5, 1)).setAuthor("a").build();
    Stamp third = second.toBuilder().setAuthor("b").build();

    assertThat(Stream.of(third, second, first).sorted(HybridClock.STAMP_ORDER))
        .containsExactly(first, second, third);
  }
}
