package io.muster.benchmarks;

import io.muster.load.internal.Load;
import java.util.Locale;

/** The same mix of work for every job queue, for the same time, before any of it is timed. */
final class WarmUp {
  private static final int QUICK_JOBS = 10_000;
  private static final int SLEEPING_JOBS = 1_000;
  private static final int TRICKLE_SECONDS = 3;

  private WarmUp() {}

  /**
   * The kinds of work alternate, so that no timed round is the first to take a branch and throws
   * compiled code away. The trickle also leaves the compilers a core to work on.
   */
  static void run(JobQueue queue, BenchmarkOptions options) throws Exception {
    int jobs = Math.min(QUICK_JOBS, options.jobs());
    long startNanos = System.nanoTime();
    while (Load.secondsSince(startNanos) < options.warmUpSeconds()) {
      CompilerLoad compilers = new CompilerLoad();
      queue.finish(jobs);
      double rate = jobs / queue.drain(jobs, EqualSettings.MANY_SLOTS, 0);
      queue.drain(Math.max(1, jobs / 2), 0, 0);
      queue.drain(Math.min(SLEEPING_JOBS, jobs), 16, 5);
      queue.latency(
          Math.min(TRICKLE_SECONDS * StartLatency.PER_SECOND, jobs), StartLatency.PER_SECOND);
      System.err.printf(
          Locale.ROOT,
          "warming %s: %.0f s, %,.0f jobs/s, compilers %.0f%% of a core%n",
          queue.name(),
          Load.secondsSince(startNanos),
          rate,
          compilers.percent().orElse(Double.NaN));
    }
  }
}
