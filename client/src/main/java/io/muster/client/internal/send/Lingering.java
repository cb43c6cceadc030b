package io.muster.client.internal.send;

/**
 * Spaces out the ops that nothing urgent waits for, such as the completions of a worker with many
 * idle slots or with jobs in hand. Each op costs a signature, a request and a step, which several
 * actions can then share.
 *
 * <p>When the next job only comes once this one is reported, waiting gathers nothing and slows the
 * caller. So a wait that was in vain is not tried again for a growing number of ops. Not
 * thread-safe.
 */
final class Lingering {

  private static final int FEWEST_SKIPS = 4;
  private static final int MOST_SKIPS = 1_024;

  private long sentNanos;
  private boolean anySent;
  private int waitingAtStart = -1;
  private int skipsLeft;
  private int nextSkips = FEWEST_SKIPS;

  /** Returns how much longer to hold an op, for which so many requests are waiting. */
  long leftNanos(long nowNanos, long spacingNanos, int waiting) {
    long leftNanos = anySent && skipsLeft == 0 ? sentNanos + spacingNanos - nowNanos : 0;
    if (leftNanos > 0 && waitingAtStart < 0) waitingAtStart = waiting;
    return leftNanos;
  }

  /** Notes that an op leaves, and how many requests were waiting by then. */
  void sent(long nowNanos, int waiting) {
    if (waitingAtStart < 0) {
      skipsLeft = Math.max(0, skipsLeft - 1);
    } else if (waiting > waitingAtStart) {
      nextSkips = FEWEST_SKIPS;
    } else {
      skipsLeft = nextSkips;
      nextSkips = Math.min(2 * nextSkips, MOST_SKIPS);
    }
    waitingAtStart = -1;
    sentNanos = nowNanos;
    anySent = true;
  }
}
