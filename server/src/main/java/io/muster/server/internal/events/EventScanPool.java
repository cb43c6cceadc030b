package io.muster.server.internal.events;

import io.muster.processors.internal.Installation;
import io.muster.server.internal.http.SharedPlaces;
import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Settings;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** Lends out a few consumers for short looks at the events topic, and keeps them between uses. */
public final class EventScanPool implements AutoCloseable {
  private static final int CONSUMERS = 2;
  private static final int MOST_WAITING = 16;
  private static final Duration WAIT = Duration.ofSeconds(5);

  private final SharedPlaces queue = new SharedPlaces(CONSUMERS + MOST_WAITING);
  private final SharedPlaces turns = new SharedPlaces(CONSUMERS);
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
  public <T> Optional<T> read(String groupId, String account, Function<EventScan, T> reading) {
    Optional<SharedPlaces.Place> queued = queue.tryTake(account);
    Optional<SharedPlaces.Place> turn = queued.flatMap(place -> turns.take(account, WAIT));
    try {
      return turn.map(place -> read(groupId, reading));
    } finally {
      turn.ifPresent(SharedPlaces.Place::close);
      queued.ifPresent(SharedPlaces.Place::close);
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    idle.forEach(History::discard);
    idle.clear();
  }

  private <T> T read(String groupId, Function<EventScan, T> reading) {
    TopicPartition partition =
        new TopicPartition(installation.topics().events(), installation.partitionOf(groupId));
    KafkaConsumer<byte[], byte[]> consumer = borrow();
    try {
      return reading.apply(new EventScan(consumer, partition, groupId));
    } finally {
      giveBack(consumer);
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
