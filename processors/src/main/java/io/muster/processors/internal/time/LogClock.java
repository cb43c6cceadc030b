package io.muster.processors.internal.time;

import java.util.function.LongSupplier;

/**
 * An estimate of one group's log time. Chores are judged by log time, so they are timed and stamped
 * by it too, and an instance with a wrong clock still ends leases.
 */
final class LogClock {
  /** A partition is always a little behind, which costs a holder nothing worth making up. */
  private static final long USUAL_DELAY_MS = 250;

  private static final long LONGEST_DELAY_MS = 60_000;

  /** The delay is forgotten at this fraction of the passing time. */
  private static final int FADING = 4;

  private final LongSupplier localMs;
  private long offsetMs;
  private long peakDelayMs;
  private long peakAtMs;

  LogClock(LongSupplier localMs) {
    this.localMs = localMs;
  }

  long nowMs() {
    return localMs.getAsLong() + offsetMs;
  }

  /**
   * Returns how far the partition has lately been behind its log. A lease runs from the append time
   * of the op that won it, so its holder heard of it that much late.
   */
  long delayMs() {
    return Math.max(0, peakDelayMs - Math.max(0, mark() - peakAtMs) / FADING);
  }

  /** Returns how far log time is ahead of this machine's clock. */
  long offsetMs() {
    return offsetMs;
  }

  /** Log time is at least that. */
  void passed(long timeMs) {
    offsetMs += Math.max(0, timeMs - nowMs());
  }

  /** Log time has gone back, so what was learned of it no longer holds. */
  void forget() {
    offsetMs = 0;
    peakDelayMs = 0;
  }

  /** A record with that time has just been read. */
  void heard(long appendTimeMs) {
    passed(appendTimeMs);
    long delayMs = Math.min(nowMs() - appendTimeMs - USUAL_DELAY_MS, LONGEST_DELAY_MS);
    if (delayMs > delayMs()) {
      peakDelayMs = delayMs;
      peakAtMs = mark();
    }
  }

  /** Returns a mark to hand to {@link #landed} for an op that is about to be sent. */
  long mark() {
    return localMs.getAsLong();
  }

  /** An op was appended after it was sent, so log time was then at most its append time. */
  void landed(long mark, long appendTimeMs) {
    long aheadMs = Math.max(0, offsetMs - (appendTimeMs - mark));
    offsetMs -= aheadMs;
    peakDelayMs -= aheadMs;
  }
}
