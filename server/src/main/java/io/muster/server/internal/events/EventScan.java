package io.muster.server.internal.events;

import io.muster.ops.internal.index.GroupRecords;
import io.muster.ops.internal.index.PartitionFetcher;
import io.muster.ops.internal.index.Resumption;
import io.muster.ops.internal.kafka.Topics;
import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetAndTimestamp;
import org.apache.kafka.common.TopicPartition;

/** One request's reading of a group's past events, within a budget of bytes and time. */
public final class EventScan {
  /** Other groups' records count too where they cannot be jumped over, and so does the index. */
  private static final long BUDGET_BYTES = 16 << 20;

  private static final Duration BUDGET_TIME = Duration.ofSeconds(5);
  private static final Duration POLL = Duration.ofMillis(100);

  private final PartitionFetcher fetcher;
  private final TopicPartition partition;
  private final GroupRecords records;
  private final Supplier<GroupRecords> reopen;
  private final long end;
  private long spentNanos;
  private long startBytes;

  /**
   * How far a read got.
   *
   * @param next the offset at which to go on
   * @param firstTimeMs the time of the first event passed, or {@link Long#MAX_VALUE} if none was
   */
  public record Reach(long next, long firstTimeMs) {}

  EventScan(PartitionFetcher fetcher, Topics topics, int number, String groupId) {
    this.fetcher = fetcher;
    this.partition = new TopicPartition(topics.events(), number);
    this.end = fetcher.end(partition);
    this.reopen = () -> new GroupRecords(fetcher, topics, number, groupId, end);
    this.records = reopen.get();
    this.startBytes = fetcher.bytes();
  }

  /** Returns the offset before which all transactions had ended when the request began. */
  public long end() {
    return end;
  }

  /** Makes it offer only the events that hold a derivation. Call it first. */
  public void onlyDerivations() {
    records.onlyDerivations();
  }

  /** Asks Kafka for the offset before which the partition has been trimmed. */
  public long start() {
    return records.start();
  }

  /** Returns the offset of the first record at or after a log time, but at most the end. */
  public long offsetAt(long timeMs) {
    return Math.min(
        end,
        fetcher
            .firstAt(partition, Math.max(0, timeMs))
            .map(OffsetAndTimestamp::offset)
            .orElse(end));
  }

  /** Returns an offset to read from, or throws if Kafka has trimmed what the reader wants. */
  public long requireKept(Resumption wanted) {
    long start = start();
    if (wanted.from() < start) wanted.place(reopen.get(), null);
    return Math.max(wanted.from(), start);
  }

  /** Returns an offset that is no later than an entry with that log time. */
  public long offsetBefore(long logTimeMs) {
    // An entry that a fast clock dated has an earlier timestamp, by which it cannot be found.
    return fetcher
        .firstAt(partition, logTimeMs)
        .filter(first -> first.timestamp() == logTimeMs)
        .map(first -> Math.min(end, first.offset()))
        .orElseGet(() -> offsetAt(0));
  }

  /** Returns an offset from {@code least} on, as near before an entry as the index tells. */
  public long offsetOf(long sequence, long least) {
    records.seek(least, sequence);
    return records.position();
  }

  /** Offers the group's events in a range, until the budget is spent or the visitor says false. */
  public Reach read(long from, long until, Predicate<CommittedEvent> visitor) {
    long firstTimeMs = Long.MAX_VALUE;
    records.seek(from, 0);
    while (records.position() < until && hasBudget()) {
      for (ConsumerRecord<byte[], byte[]> record : poll()) {
        if (record.offset() >= until) break;
        firstTimeMs = Math.min(firstTimeMs, record.timestamp());
        if (!visitor.test(new CommittedEvent(record))) {
          return new Reach(record.offset() + 1, firstTimeMs);
        }
      }
    }
    return new Reach(Math.max(from, Math.min(until, records.position())), firstTimeMs);
  }

  public boolean hasBudget() {
    return fetcher.bytes() - startBytes < BUDGET_BYTES && spentNanos < BUDGET_TIME.toNanos();
  }

  /** Gives the request a second budget, for a way of reading that is sure to get further. */
  public void renewBudget() {
    startBytes = fetcher.bytes();
    spentNanos = 0;
  }

  private List<ConsumerRecord<byte[], byte[]>> poll() {
    long startNanos = System.nanoTime();
    List<ConsumerRecord<byte[], byte[]>> polled = records.poll(POLL);
    spentNanos += System.nanoTime() - startNanos;
    return polled;
  }
}
