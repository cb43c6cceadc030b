package io.muster.client.internal.send;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.client.internal.session.OfflineClock;
import io.muster.proto.Receipt;
import java.time.Clock;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class GroupClockTest {
  private static final long HOUR_MS = 3_600_000;

  private final OfflineClock machine = new OfflineClock(Clock.systemUTC());
  private final GroupClock clock = new GroupClock(machine);

  @Test
  void theTimeIsAskedForAgainAfterTheMachineHasSlept() {
    assertThat(clock.knowsTime()).isFalse();
    clock.hear(Receipt.newBuilder().setLogTimeMs(HOUR_MS).build());
    assertThat(clock.knowsTime()).isTrue();

    machine.passed(machine.millis() + HOUR_MS);
    assertThat(clock.knowsTime()).isFalse();
    clock.learn(2 * HOUR_MS);
    assertThat(clock.nowMs()).isBetween(2 * HOUR_MS, 3 * HOUR_MS);
  }

  @Test
  void logTimeOverrulesAServiceWhoseClockIsAhead() {
    clock.learn(2 * HOUR_MS);
    clock.hear(Receipt.newBuilder().setLogTimeMs(HOUR_MS).build());

    assertThat(clock.nowMs()).isLessThan(2 * HOUR_MS);
  }

  @Test
  void theTimeGoesBackWithALaterEntry_andAnEarlierOneDoesNotUndoThat() {
    clock.hear(receipt(1, 3 * HOUR_MS));
    clock.hear(receipt(3, HOUR_MS));
    clock.hear(receipt(2, 3 * HOUR_MS));

    assertThat(clock.nowMs()).isBetween(HOUR_MS, 2 * HOUR_MS);
    assertThat(clock.tick().getWallMs()).isLessThan(2 * HOUR_MS);
  }

  @Test
  void theAnswerToAnOwnOpCorrectsAnEstimateThatIsAhead() {

    clock.hear(receipt(1, 3 * HOUR_MS));

    clock.hearAnswer(receipt(1, HOUR_MS), System.nanoTime());

    assertThat(clock.nowMs()).isBetween(HOUR_MS, 2 * HOUR_MS);
    assertThat(clock.setbacks()).isEqualTo(1);
  }

  @Test
  void aLateAnswerSetsNothingBack() {
    clock.hear(receipt(2, 2 * HOUR_MS));

    clock.hearAnswer(receipt(1, HOUR_MS), System.nanoTime() - Duration.ofHours(1).toNanos());

    assertThat(clock.setbacks()).isZero();
  }

  private static Receipt receipt(long sequence, long logTimeMs) {
    return Receipt.newBuilder().setSequence(sequence).setLogTimeMs(logTimeMs).build();
  }
}
