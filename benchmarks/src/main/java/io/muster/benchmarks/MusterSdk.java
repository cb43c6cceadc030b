package io.muster.benchmarks;

import io.muster.client.Muster;
import io.muster.load.internal.Workload;
import io.muster.ops.SigningKey;
import java.util.UUID;
import java.util.function.BiFunction;
import org.HdrHistogram.Histogram;

/** Muster, through its SDK over one of its two transports, in a group of its own. */
record MusterSdk(String name, Conditions conditions, Muster owner, Workload workload)
    implements JobQueue, AutoCloseable {
  static MusterSdk overHttp(ServiceProcess service, int slots) {
    return open("Muster over HTTP", service, slots, service::overHttp);
  }

  static MusterSdk overKafka(ServiceProcess service, int slots) {
    return open("Muster over Kafka", service, slots, service::overKafka);
  }

  MusterSdk named(String other) {
    return new MusterSdk(other, conditions, owner, workload);
  }

  @Override
  public double finish(int jobs) throws InterruptedException {
    return workload.finish(jobs);
  }

  @Override
  public double drain(int jobs, int slots, long handlerMs) throws InterruptedException {
    return workload.drain(jobs, slots, handlerMs);
  }

  @Override
  public Histogram latency(int jobs, int perSecond) throws InterruptedException {
    return workload.latency(jobs, perSecond);
  }

  @Override
  public void close() {
    try (owner) {
      workload.close();
    }
  }

  private static MusterSdk open(
      String name,
      ServiceProcess service,
      int slots,
      BiFunction<SigningKey, String, Muster> connect) {
    Muster owner = service.found("jobs " + UUID.randomUUID());
    return new MusterSdk(
        name,
        service.conditions().and("1 worker, concurrency " + slots),
        owner,
        new Workload(owner, key -> connect.apply(key, owner.groupId()), slots));
  }
}
