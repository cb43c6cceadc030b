package io.muster.load.internal;

import io.muster.client.ActiveJob;
import io.muster.client.Handler;
import io.muster.client.Muster;
import io.muster.client.Worker;
import io.muster.ops.SigningKey;
import io.muster.proto.Capability;
import io.muster.proto.Capability.Ability;
import io.muster.proto.KindCounts;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.HdrHistogram.Histogram;

/**
 * No-op jobs through the SDK, from a producer to a worker, each with a key and connection of its
 * own.
 */
public final class Workload implements AutoCloseable {
  /** A handler's slot comes free once in a round trip, so no-op jobs need this many. */
  public static final int DEFAULT_CONCURRENCY = 10_000;

  private final Muster producer;
  private final Muster consumer;
  private final int concurrency;
  private int rounds;

  /** Adds the two keys to the owner's group. {@code connect} opens that group as a key. */
  public Workload(Muster owner, Function<SigningKey, Muster> connect, int concurrency) {
    this.producer = member(owner, connect, Ability.SCHEDULE);
    this.consumer = member(owner, connect, Ability.CLAIM, Ability.COMPLETE, Ability.READ);
    this.concurrency = concurrency;
  }

  /**
   * Submits jobs as fast as the SDK takes them. Returns the seconds until all are recorded done.
   */
  public double finish(int jobs) throws InterruptedException {
    return round(
        jobs,
        submit -> {
          for (int sent = 0; sent < jobs; sent++) submit.accept(Load.payload(0));
        },
        job -> {});
  }

  /** Submits jobs at a steady rate. Returns the microseconds until each one's handler started. */
  public Histogram latency(int jobs, int perSecond) throws InterruptedException {
    Histogram micros = Load.histogram();
    round(
        jobs,
        submit -> Load.atRate(jobs, perSecond, submit),
        job -> Load.record(micros, job.payload()));
    return micros;
  }

  @Override
  public void close() {
    try (producer) {
      consumer.close();
    }
  }

  private double round(int jobs, Consumer<Consumer<byte[]>> source, Consumer<ActiveJob> observer)
      throws InterruptedException {
    String kind = "bench." + producer.did().substring(producer.did().length() - 6) + "." + rounds++;
    CountDownLatch left = new CountDownLatch(jobs);
    Handler handler =
        job -> {
          observer.accept(job);
          if (job.attempt() == 1) left.countDown();
          return null;
        };
    try (Worker unused = consumer.worker().concurrency(concurrency).handle(kind, handler).start()) {
      long startNanos = System.nanoTime();
      source.accept(payload -> producer.submit(kind, payload));
      Load.await(left);
      while (completed(kind) < jobs) {
        if (Load.secondsSince(startNanos) > Load.TIME_LIMIT.toSeconds()) {
          throw new IllegalStateException("only " + completed(kind) + " completions were recorded");
        }
        Thread.sleep(5);
      }
      return Load.secondsSince(startNanos);
    }
  }

  private long completed(String kind) {
    return consumer
        .queries()
        .kinds()
        .filter(counts -> counts.getKind().equals(kind))
        .mapToLong(KindCounts::getCompleted)
        .sum();
  }

  private static Muster member(
      Muster owner, Function<SigningKey, Muster> connect, Ability... abilities) {
    SigningKey key = SigningKey.generate();
    List<Capability> capabilities =
        Stream.of(abilities).map(it -> Capability.newBuilder().setAbility(it).build()).toList();
    owner.admin().addMember(key.did(), capabilities);
    return connect.apply(key);
  }
}
