package io.muster.server.internal.events;

import io.muster.ops.internal.index.EventsGoneException;
import io.muster.ops.internal.index.GroupRecords;
import io.muster.ops.internal.index.PartitionFetcher;
import io.muster.ops.internal.index.Resumption;
import io.muster.topology.internal.config.Settings;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;

/** Reads a group's older events from Kafka, with consumers of its own. */
public final class History implements AutoCloseable {
  private static final Duration POLL = Duration.ofMillis(200);
  private static final Duration ANSWER_WAIT = Duration.ofSeconds(10);

  private final PartitionFetcher fetcher;
  private final TopicPartition partition;
  private final GroupRecords records;
  private final long end;
  private long position = -1;
  private long movedNanos;

  /** Reads from an offset. Throws {@link EventsGoneException} if events may be lost there. */
  public History(Settings settings, TopicPartition partition, String groupId, long from) {
    this(settings, partition, groupId, records -> new Resumption(from, 0).place(records, null));
  }

  /** {@code placing} moves the records to where the reading is to start. */
  public History(
      Settings settings, TopicPartition partition, String groupId, Consumer<GroupRecords> placing) {
    this.fetcher = new PartitionFetcher(overrides -> EventConsumers.create(settings, overrides));
    this.partition = partition;
    try {
      this.end = fetcher.end(partition);
      this.records =
          new GroupRecords(fetcher, settings.topics(), partition.partition(), groupId, end);
      placing.accept(records);
    } catch (RuntimeException e) {
      fetcher.close();
      throw e;
    }
  }

  /** Returns the offset before which all transactions had ended when the reading began. */
  public long end() {
    return end;
  }

  /** Returns the offset at which the next batch starts. */
  public long position() {
    return records.position();
  }

  public Batch next() {
    // The index may have shown that there is nothing before the end.
    boolean passedAll = position < 0 && records.position() >= end;
    List<CommittedEvent> events =
        passedAll ? List.of() : records.poll(POLL).stream().map(CommittedEvent::new).toList();
    if (records.position() != position) movedNanos = System.nanoTime();
    position = records.position();
    if (System.nanoTime() - movedNanos > ANSWER_WAIT.toNanos()) {
      throw new TimeoutException("Kafka has stopped sending the events of " + partition);
    }
    return new Batch(events, position);
  }

  @Override
  public void close() {
    fetcher.close();
  }
}
