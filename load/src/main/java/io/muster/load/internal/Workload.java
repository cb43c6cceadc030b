package io.muster.load.internal;

import io.muster.client.ActiveJob;
import io.muster.client.Handler;
import io.muster.client.Muster;
import io.muster.client.Submission;
import io.muster.client.Worker;
import io.muster.ops.SigningKey;
import io.muster.proto.Capability;
import io.muster.proto.Capability.Ability;
import io.muster.proto.KindCounts;
import java.util.List;
import java.util.Objects;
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
  /** Enough for no-op jobs even in a group whose rules allow no prefetch. */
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

  /**
   * Has one worker drain a backlog. Returns the seconds from its start until all are recorded done.
   *
   * @param slots 0 for the SDK's default
   */
  public double drain(int jobs, int slots, long handlerMs) throws InterruptedException {
    String kind = nextKind();
    Submission last = null;
    for (int sent = 0; sent < jobs; sent++) last = producer.submit(kind, Load.payload(0));
    Objects.requireNonNull(last).accepted().join();
    CountDownLatch left = new CountDownLatch(jobs);
    Handler handler =
        job -> {
          if (handlerMs > 0) Thread.sleep(handlerMs);
          left.countDown();
          return null;
        };
    Worker.Builder worker = consumer.worker().handle(kind, handler);
    long startNanos = System.nanoTime();
    try (Worker unused = (slots == 0 ? worker : worker.concurrency(slots)).start()) {
      return awaitAll(kind, jobs, left, startNanos);
    }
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
    String kind = nextKind();
    CountDownLatch left = new CountDownLatch(jobs);
    Handler handler =
        job -> {
          observer.accept(job);
          left.countDown();
          return null;
        };
    try (Worker unused = consumer.worker().concurrency(concurrency).handle(kind, handler).start()) {
      long startNanos = System.nanoTime();
      source.accept(payload -> producer.submit(kind, payload));
      return awaitAll(kind, jobs, left, startNanos);
    }
  }

  private String nextKind() {
    return "bench." + producer.did().substring(producer.did().length() - 6) + "." + rounds++;
  }

  private double awaitAll(String kind, int jobs, CountDownLatch left, long startNanos)
      throws InterruptedException {
    Load.await(left);
    while (completed(kind) < jobs) {
      if (Load.secondsSince(startNanos) > Load.TIME_LIMIT.toSeconds()) {
        throw new IllegalStateException("only " + completed(kind) + " completions were recorded");
      }
      Thread.sleep(5);
    }
    return Load.secondsSince(startNanos);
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
