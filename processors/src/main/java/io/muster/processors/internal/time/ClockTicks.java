package io.muster.processors.internal.time;

import io.muster.rules.internal.LogTime;

/**
 * When a group needs Ticks because its log time has parted from this machine's clock or the
 * broker's. All times are by this machine's clock.
 *
 * <ul>
 *   <li>A <b>check</b> is stamped by this machine. If the broker's clock agrees, log time goes back
 *       to it. A quiet group would not otherwise find out that a fast clock has been put right.
 *   <li>While the broker's clock is behind, Ticks that are stamped with log time <b>keep the
 *       time</b> for a group that is in use.
 * </ul>
 */
final class ClockTicks {
  private static final long NEVER = Long.MAX_VALUE;
  private static final long PACE_MS = 1_000;
  private static final long IN_USE_MS = 60_000;

  private boolean brokerIsBehind;
  private long notedAheadMs;
  private long brokerAheadOfUsMs;
  private long checkAtMs = NEVER;
  private long checkGapMs = PACE_MS;
  private long keepAtMs;
  private long inUseUntilMs;

  /**
   * @param aheadOfUsMs how far log time is ahead of this machine's clock
   * @param aheadOfBrokerMs how far it is ahead of the broker's
   */
  void note(long aheadOfUsMs, long aheadOfBrokerMs, long nowMs) {
    boolean wasBehind = brokerIsBehind;
    brokerIsBehind = aheadOfBrokerMs > LogTime.SMALL_STEP_MS;
    if (brokerIsBehind && !wasBehind) {
      checkGapMs = PACE_MS;
      checkAtMs = nowMs;
    } else if (Math.abs(aheadOfBrokerMs) <= LogTime.SMALL_STEP_MS
        && aheadOfUsMs <= LogTime.SMALL_STEP_MS) {
      checkGapMs = PACE_MS;
      checkAtMs = NEVER;
    } else {
      if (aheadOfUsMs - notedAheadMs > LogTime.SMALL_STEP_MS) checkGapMs = PACE_MS;
      checkAtMs = Math.min(checkAtMs, nowMs + checkGapMs);
    }
    notedAheadMs = aheadOfUsMs;
  }

  void used(long nowMs) {
    inUseUntilMs = nowMs + IN_USE_MS;
  }

  /** Takes in the append time of an op that this machine sent at {@code sentMs}. */
  void landed(long sentMs, long appendTimeMs) {
    brokerAheadOfUsMs = appendTimeMs - sentMs;
  }

  long dueMs() {
    return Math.min(checkAtMs, keepMs());
  }

  /** Returns whether to keep the time now, and takes that as done. */
  boolean takeKeeping(long nowMs) {
    // The time is kept before each check too, so that going back moves things by no less than it
    // should.
    if (keepMs() > nowMs && !(brokerIsBehind && checkAtMs <= nowMs)) return false;
    keepAtMs = nowMs + PACE_MS;
    return true;
  }

  /** Likewise. The gap doubles without end, since the wrong clock may be this machine's. */
  boolean takeCheck(long nowMs) {
    if (checkAtMs > nowMs) return false;
    checkAtMs = nowMs + checkGapMs;
    checkGapMs *= 2;
    return true;
  }

  /** Returns the stamp for a check. A broker that is only a little off gets its way. */
  long checkStampMs(long nowMs) {
    boolean near = Math.abs(brokerAheadOfUsMs) <= LogTime.LARGE_STEP_MS;
    return brokerIsBehind && near ? nowMs + brokerAheadOfUsMs : nowMs;
  }

  private long keepMs() {
    return brokerIsBehind && keepAtMs < inUseUntilMs ? keepAtMs : NEVER;
  }
}
