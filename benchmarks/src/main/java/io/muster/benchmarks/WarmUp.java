package io.muster.benchmarks;

import io.muster.load.internal.Load;
import java.util.Locale;
import java.util.OptionalDouble;

/** The same mix of work for every job queue, until it is warm by the same rule. */
record WarmUp(BenchmarkOptions options, Report report) {
  private static final int QUICK_JOBS = 10_000;
  private static final int SLEEPING_JOBS = 1_000;
  private static final int TRICKLE_SECONDS = 3;
  static final double SETTLED_PERCENT = 15;

  /**
   * Works for a quarter of that time, and then on while the JVMs' compilers are busy. The report
   * tells how busy they were at the end.
   */
  void run(JobQueue queue, int mostSeconds) throws Exception {
    long startNanos = System.nanoTime();
    double seconds;
    OptionalDouble busy;
    do {
      CompilerLoad compilers = new CompilerLoad();
      double rate = pass(queue);
      busy = compilers.percent();
      seconds = Load.secondsSince(startNanos);
      String state =
          String.format(Locale.ROOT, "%.0f s, by when it drained %,.0f jobs/s", seconds, rate);
      if (busy.isPresent())
        state += ", and compilers took " + Report.shown(busy.getAsDouble()) + "% of a core";
      System.err.println("warming " + queue.name() + ": " + state);
      report.note("Warm-up of " + queue.name(), state);
    } while (seconds < mostSeconds / 4.0
        || (seconds < mostSeconds && busy.orElse(100) > SETTLED_PERCENT));
  }

  /**
   * The kinds of work alternate, so that no timed round is the first to take a branch and throws
   * compiled code away. The trickle also leaves the compilers a core to work on.
   */
  private double pass(JobQueue queue) throws Exception {
    int jobs = Math.min(QUICK_JOBS, options.jobs());
    queue.finish(jobs);
    double rate = jobs / queue.drain(jobs, EqualSettings.MANY_SLOTS, 0);
    queue.drain(Math.max(1, jobs / 2), 0, 0);
    queue.drain(Math.min(SLEEPING_JOBS, jobs), 16, 5);
    queue.latency(
        Math.min(TRICKLE_SECONDS * StartLatency.PER_SECOND, jobs), StartLatency.PER_SECOND);
    return rate;
  }
}
