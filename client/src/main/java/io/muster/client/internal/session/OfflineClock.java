package io.muster.client.internal.session;

import java.time.Clock;
import java.time.Instant;
import java.time.ZoneId;
import java.util.concurrent.atomic.AtomicLong;

/**
 * This machine's clock, moved on to just after any time that it is known to have passed. A clock
 * that was reset while offline then still stamps each op after all that its author had seen.
 */
public final class OfflineClock extends Clock {
  private final Clock machine;
  private final AtomicLong offsetMs;

  public OfflineClock(Clock machine) {
    this(machine, new AtomicLong());
  }

  private OfflineClock(Clock machine, AtomicLong offsetMs) {
    this.machine = machine;
    this.offsetMs = offsetMs;
  }

  public void passed(long timeMs) {
    offsetMs.accumulateAndGet(timeMs + 1 - machine.millis(), Math::max);
  }

  @Override
  public Instant instant() {
    return machine.instant().plusMillis(offsetMs.get());
  }

  @Override
  public ZoneId getZone() {
    return machine.getZone();
  }

  @Override
  public Clock withZone(ZoneId zone) {
    return new OfflineClock(machine.withZone(zone), offsetMs);
  }
}
