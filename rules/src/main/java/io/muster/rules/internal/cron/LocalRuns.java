package io.muster.rules.internal.cron;

/** The runs of an expression on a clock that never changes. Times are local, counted as UTC is. */
interface LocalRuns {
  /**
   * Returns the first run after a time, or 0 if there is none. The search may give up at {@code
   * untilMs}, and then returns that time or a later one.
   */
  long nextMs(long afterMs, long untilMs);
}
