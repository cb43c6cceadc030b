package io.muster.server.internal.events;

import io.muster.ops.internal.kafka.Topics;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetAndTimestamp;
import org.apache.kafka.common.TopicPartition;

/** One request's reading of a group's past events, within a budget of bytes and time. */
public final class EventScan {
  /** The records of other groups in the partition count too, since they cost as much to fetch. */
  private static final long BUDGET_BYTES = 16 << 20;

  private static final Duration BUDGET_TIME = Duration.ofSeconds(5);
  private static final Duration ANSWER_WAIT = Duration.ofSeconds(10);
  private static final Duration POLL = Duration.ofMillis(100);

  private final Consumer<byte[], byte[]> consumer;
  private final TopicPartition partition;
  private final byte[] key;
  private long spentNanos;
  private long readBytes;

  /**
   * How far a read got.
   *
   * @param next the offset at which to go on
   * @param firstTimeMs the time of the first record passed, or {@link Long#MAX_VALUE} if none was
   */
  public record Reach(long next, long firstTimeMs) {}

  EventScan(Consumer<byte[], byte[]> consumer, TopicPartition partition, String groupId) {
    this.consumer = consumer;
    this.partition = partition;
    this.key = Topics.key(groupId);
    consumer.assign(List.of(partition));
  }

  /** Returns the offset before which all transactions have ended. */
  public long end() {
    return Objects.requireNonNull(
        consumer.endOffsets(List.of(partition), ANSWER_WAIT).get(partition));
  }

  /** Returns the offset of the first record at or after a log time, but at most {@code end}. */
  public long offsetAt(long timeMs, long end) {
    OffsetAndTimestamp found =
        consumer
            .offsetsForTimes(Map.of(partition, Math.max(0, timeMs)), ANSWER_WAIT)
            .get(partition);
    return found == null ? end : Math.min(end, found.offset());
  }

  /** Offers the group's events in a range, until the budget is spent or the visitor says false. */
  public Reach read(long from, long until, Predicate<CommittedEvent> visitor) {
    long firstTimeMs = Long.MAX_VALUE;
    long next = from;
    consumer.seek(partition, from);
    while (next < until && hasBudget()) {
      for (ConsumerRecord<byte[], byte[]> record : poll()) {
        if (record.offset() >= until) return new Reach(until, firstTimeMs);
        firstTimeMs = Math.min(firstTimeMs, record.timestamp());
        readBytes += Math.max(0, record.serializedValueSize());
        boolean ours = Arrays.equals(record.key(), key) && record.value() != null;
        if (ours && !visitor.test(new CommittedEvent(record))) {
          return new Reach(record.offset() + 1, firstTimeMs);
        }
      }
      next = Math.min(until, consumer.position(partition, ANSWER_WAIT));
    }
    return new Reach(next, firstTimeMs);
  }

  private Iterable<ConsumerRecord<byte[], byte[]>> poll() {
    long startNanos = System.nanoTime();
    Iterable<ConsumerRecord<byte[], byte[]>> records = consumer.poll(POLL);
    spentNanos += System.nanoTime() - startNanos;
    return records;
  }

  private boolean hasBudget() {
    return readBytes < BUDGET_BYTES && spentNanos < BUDGET_TIME.toNanos();
  }
}
