package io.muster.rules.internal.roster;

import io.muster.ops.internal.crypto.Sha256;
import io.muster.proto.Job;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.store.Tuple;

/** How often a job is tried, and how long it waits between attempts. */
public final class Retries {
  private static final int DEFAULT_ATTEMPTS = 5;
  private static final int DEFAULT_BACKOFF_MS = 1_000;
  private static final int DEFAULT_MAX_BACKOFF_MS = 3_600_000;

  private Retries() {}

  public static int maxAttempts(Job job) {
    return orElse(job.getRetry().getMaxAttempts(), DEFAULT_ATTEMPTS);
  }

  /**
   * Returns the wait after the job's current attempt fails: the doubled back-off, less up to a
   * quarter. The jitter comes from the job's id and attempt, so that replay gives the same.
   */
  static long backoffMs(Job job, RulesVersion version) {
    long firstMs = orElse(job.getRetry().getBackoffMs(), DEFAULT_BACKOFF_MS);
    long mostMs = orElse(job.getRetry().getMaxBackoffMs(), DEFAULT_MAX_BACKOFF_MS);
    if (job.getRetry().getMaxBackoffMs() == 0 && version.letsBackOffRaiseItsDefaultCap()) {
      mostMs = Math.max(mostMs, firstMs);
    }
    long fullMs = Math.min(mostMs, firstMs << Math.min(job.getFailures(), 31));
    long dice = Tuple.number(Sha256.of(Tuple.of(job.getAttempt(), Tuple.of(job.getJobId()))));
    return fullMs - Math.floorMod(dice, fullMs / 4 + 1);
  }

  private static int orElse(int value, int fallback) {
    return value == 0 ? fallback : value;
  }
}
