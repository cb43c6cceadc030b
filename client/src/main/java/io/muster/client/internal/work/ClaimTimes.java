package io.muster.client.internal.work;

import java.util.concurrent.ThreadLocalRandom;

/**
 * How long a worker's standing claim waits and rests, and when it is sent again. A dead worker's
 * claim takes jobs while it waits, so the wait is short. In a large group it then rests, for so
 * long that the idle workers together send about ten ops a second.
 */
final class ClaimTimes {
  private static final long SHORTEST_WAIT_MS = 3_000;
  private static final long LONGEST_WAIT_MS = 30_000;
  private static final int MOST_WITHOUT_REST = 100;
  private static final long REST_MS_PER_FOLLOWER = 120;
  private static final long LONGEST_REST_MS = 600_000;
  private static final int SOONER_BY = 10;

  private final long waitMs;

  ClaimTimes(long leaseMs) {
    this.waitMs = Math.max(SHORTEST_WAIT_MS, Math.min(LONGEST_WAIT_MS, leaseMs));
  }

  static long restMs(int followers) {
    if (followers <= MOST_WITHOUT_REST) return 0;
    return Math.min(LONGEST_REST_MS, followers * REST_MS_PER_FOLLOWER);
  }

  /** Returns when to send a resting claim again after a break, which all the others had too. */
  static long soonMs(int followers) {
    return ThreadLocalRandom.current().nextLong(restMs(followers) / SOONER_BY + 1);
  }

  long waitMs() {
    return waitMs;
  }

  /** Returns how often a worker looks at whether its claim is to be sent again. */
  long glanceMs() {
    return waitMs / 3;
  }

  /** Returns when to send a claim again. Chance keeps workers that started together apart. */
  long refreshMs(long restMs) {
    if (restMs == 0) return glanceMs();
    return (long) ((waitMs + restMs) * ThreadLocalRandom.current().nextDouble(0.6, 0.9));
  }
}
