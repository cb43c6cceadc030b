package io.muster.client.internal.send;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.client.internal.session.OfflineClock;
import io.muster.proto.Receipt;
import java.time.Clock;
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
}
