package io.muster.server.internal.events;

import io.muster.ops.internal.kafka.Topics;
import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Settings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** Reads a group's older events from Kafka, with a consumer of its own. */
public final class History implements AutoCloseable {
  private static final Duration POLL = Duration.ofMillis(200);
  private static final Duration ANSWER_WAIT = Duration.ofSeconds(10);

  private static final long CLOSE_ENOUGH = 1_000;

  private final KafkaConsumer<byte[], byte[]> consumer;
  private final TopicPartition partition;
  private final byte[] key;
  private long position = -1;
  private long movedNanos;

  public History(Settings settings, TopicPartition partition, String groupId, long from) {
    this.consumer = newConsumer(settings);
    this.partition = partition;
    this.key = Topics.key(groupId);
    consumer.assign(List.of(partition));
    consumer.seek(partition, from);
  }

  /** Returns the offset before which all transactions have ended. */
  public long end() {
    return Objects.requireNonNull(
        consumer.endOffsets(List.of(partition), ANSWER_WAIT).get(partition));
  }

  /**
   * Moves from the start to shortly before the group's first event of a sequence, by halving, and
   * returns the offset reached. A group's sequences never fall along the log.
   */
  public long skipTo(long sequence) {
    long low = 0;
    long high = end();
    while (high - low > CLOSE_ENOUGH) {
      long middle = low + (high - low) / 2;
      seek(middle);
      Batch batch = next();
      while (batch.events().isEmpty() && batch.next() < high) batch = next();
      boolean before = !batch.events().isEmpty() && batch.events().get(0).sequence() < sequence;
      if (before) low = batch.events().get(0).offset();
      else high = middle;
    }
    seek(low);
    return low;
  }

  public Batch next() {
    List<CommittedEvent> events = new ArrayList<>();
    for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
      if (Arrays.equals(record.key(), key) && record.value() != null) {
        events.add(new CommittedEvent(record));
      }
    }
    long next = consumer.position(partition, ANSWER_WAIT);
    if (next != position) movedNanos = System.nanoTime();
    position = next;
    if (System.nanoTime() - movedNanos > ANSWER_WAIT.toNanos()) {
      throw new TimeoutException("Kafka has stopped sending the events of " + partition);
    }
    return new Batch(events, next);
  }

  @Override
  public void close() {
    discard(consumer);
  }

  private void seek(long offset) {
    consumer.seek(partition, offset);
    position = -1;
  }

  static KafkaConsumer<byte[], byte[]> newConsumer(Settings settings) {
    return new KafkaConsumer<>(
        new KafkaSettings(settings).eventReader(),
        new ByteArrayDeserializer(),
        new ByteArrayDeserializer());
  }

  /** There are no offsets to commit, so nothing is gained by waiting for the fetch under way. */
  static void discard(KafkaConsumer<byte[], byte[]> consumer) {
    consumer.close(CloseOptions.timeout(Duration.ZERO));
  }
}
