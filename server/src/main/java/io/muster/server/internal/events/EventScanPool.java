package io.muster.server.internal.events;

import io.muster.processors.internal.Installation;
import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Settings;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** Lends out a few consumers for short looks at the events topic, and keeps them between uses. */
public final class EventScanPool implements AutoCloseable {
  private static final int CONSUMERS = 2;
  private static final int MOST_WAITING = 16;
  private static final long WAIT_SECONDS = 5;

  private final Semaphore turns = new Semaphore(CONSUMERS, true);
  private final Deque<KafkaConsumer<byte[], byte[]>> idle = new ArrayDeque<>();
  private final Map<String, Object> config;
  private final Installation installation;
  private boolean closed;

  public EventScanPool(Settings settings, Installation installation) {
    this.installation = installation;
    this.config = new HashMap<>(new KafkaSettings(settings).eventReader());
    // A fetch left waiting at the end of the log would hold up the consumer's next borrower.
    config.put("fetch.max.wait.ms", 0);
  }

  /** Returns what {@code reading} makes of a group's events, or nothing if no consumer is free. */
  public <T> Optional<T> read(String groupId, Function<EventScan, T> reading) {
    if (!takeTurn()) return Optional.empty();
    try {
      TopicPartition partition =
          new TopicPartition(installation.topics().events(), installation.partitionOf(groupId));
      KafkaConsumer<byte[], byte[]> consumer = borrow();
      try {
        return Optional.of(reading.apply(new EventScan(consumer, partition, groupId)));
      } finally {
        giveBack(consumer);
      }
    } finally {
      turns.release();
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    idle.forEach(History::discard);
    idle.clear();
  }

  private boolean takeTurn() {
    try {
      return turns.getQueueLength() < MOST_WAITING
          && turns.tryAcquire(WAIT_SECONDS, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }

  private synchronized KafkaConsumer<byte[], byte[]> borrow() {
    return idle.isEmpty()
        ? new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer())
        : idle.pop();
  }

  private synchronized void giveBack(KafkaConsumer<byte[], byte[]> consumer) {
    if (closed) {
      History.discard(consumer);
    } else {
      idle.push(consumer);
    }
  }
}
