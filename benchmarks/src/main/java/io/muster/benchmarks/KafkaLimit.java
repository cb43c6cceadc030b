package io.muster.benchmarks;

import io.muster.load.internal.Load;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;

/** Plain Kafka with no job state, which shows what the broker leaves room for. */
abstract class KafkaLimit implements Contender, AutoCloseable {
  static final Duration POLL = Duration.ofMillis(100);

  private final KafkaProducer<byte[], byte[]> producer;
  private final String topic;
  private final Conditions conditions;

  KafkaLimit(Broker broker, String topic, String settings)
      throws ExecutionException, InterruptedException {
    broker.createTopic(topic);
    this.producer = broker.producer();
    this.topic = topic;
    this.conditions = new Conditions(settings + "; acks=all, linger.ms=0", broker.survives());
  }

  /** Hands the records that have come through to a handler, and returns how many they were. */
  abstract int poll(Consumer<byte[]> handler);

  @Override
  public Conditions conditions() {
    return conditions;
  }

  @Override
  public double finish(int jobs) {
    long start = System.nanoTime();
    pass(jobs, () -> IntStream.range(0, jobs).forEach(job -> send(Load.payload(0))), payload -> {});
    return Load.secondsSince(start);
  }

  @Override
  public Histogram latency(int jobs, int perSecond) {
    Histogram micros = Load.histogram();
    pass(
        jobs,
        () -> Load.atRate(jobs, perSecond, this::send),
        payload -> Load.record(micros, payload));
    return micros;
  }

  @Override
  public void close() {
    producer.close();
  }

  /** Sends one record, and waits for the broker's acknowledgement. */
  void sendAndWait() throws ExecutionException, InterruptedException {
    producer.send(new ProducerRecord<>(topic, Load.payload(0))).get();
  }

  private void pass(int jobs, Runnable submit, Consumer<byte[]> handler) {
    CompletableFuture<Void> sender = CompletableFuture.runAsync(submit);
    long start = System.nanoTime();
    for (int left = jobs; left > 0; left -= poll(handler)) {
      if (Load.secondsSince(start) > Load.TIME_LIMIT.toSeconds()) {
        throw new IllegalStateException(name() + " did not deliver " + left + " records");
      }
    }
    sender.join();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A record that is lost fails the round.
  private void send(byte[] payload) {
    producer.send(new ProducerRecord<>(topic, payload));
  }
}
