package io.muster.benchmarks;

import org.HdrHistogram.Histogram;

/** A system that runs the benchmark's jobs. Each round checks that every job was finished. */
interface Contender {
  String name();

  Conditions conditions();

  /** Submits jobs in batches, and returns the seconds until the last completion is recorded. */
  double finish(int jobs) throws Exception;

  /** Submits jobs at a steady rate, and returns the microseconds until each handler started. */
  Histogram latency(int jobs, int perSecond) throws Exception;
}
