package io.muster.benchmarks;

import io.muster.load.internal.Workload;
import org.HdrHistogram.Histogram;

/** Muster, through its SDK over one of its two transports. */
record MusterSdk(String name, Workload workload) implements Contender, AutoCloseable {
  @Override
  public String durability() {
    return Broker.DURABILITY;
  }

  @Override
  public double finish(int jobs) throws InterruptedException {
    return workload.finish(jobs);
  }

  @Override
  public Histogram latency(int jobs, int perSecond) throws InterruptedException {
    return workload.latency(jobs, perSecond);
  }

  @Override
  public void close() {
    workload.close();
  }
}
