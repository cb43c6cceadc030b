package io.muster.ops.internal.index;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetAndTimestamp;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.WakeupException;
import org.jspecify.annotations.Nullable;

/**
 * Fetches records at any offset. A consumer's fetch size is fixed, so there are two, each made when
 * first needed: a narrow one for jumping about, and a wide one for long runs.
 */
public final class PartitionFetcher implements AutoCloseable {
  static final Duration ANSWER_WAIT = Duration.ofSeconds(10);
  static final Duration POLL = Duration.ofMillis(100);

  private static final long LONG_RUN_BYTES = 512 << 10;
  private static final int NARROW_BYTES = 32 << 10;

  /** A fetch left waiting at the end of a partition would hold up the one after the next jump. */
  private static final Map<String, Object> NARROW =
      Map.ofEntries(
          Map.entry("max.partition.fetch.bytes", NARROW_BYTES),
          // A small fetch can unpack to megabytes, of which only the first record may be wanted.
          Map.entry("max.poll.records", 1),
          Map.entry("fetch.max.wait.ms", 0),
          // This is also how long the metadata of a second topic is put off.
          Map.entry("retry.backoff.ms", 2));

  private final Function<Map<String, Object>, Consumer<byte[], byte[]>> consumers;
  private volatile @Nullable Consumer<byte[], byte[]> narrow;
  private volatile @Nullable Consumer<byte[], byte[]> wide;
  private volatile boolean woken;
  private long runEnd = -1;
  private long runBytes;
  private long bytes;

  /**
   * What one poll gave.
   *
   * @param next the offset at which to go on
   */
  public record Fetched(List<ConsumerRecord<byte[], byte[]>> records, long next) {}

  /** {@code consumers} makes a consumer of committed records, with some settings overridden. */
  public PartitionFetcher(Function<Map<String, Object>, Consumer<byte[], byte[]>> consumers) {
    this.consumers = consumers;
  }

  /** Returns the offset before which all transactions have ended. */
  public long end(TopicPartition partition) {
    return Objects.requireNonNull(
        narrowOn(partition).endOffsets(List.of(partition), ANSWER_WAIT).get(partition));
  }

  /** Returns the offset before which the partition has been trimmed. */
  public long start(TopicPartition partition) {
    return Objects.requireNonNull(
        narrowOn(partition).beginningOffsets(List.of(partition), ANSWER_WAIT).get(partition));
  }

  /** Finds the first record at or after a time. */
  public Optional<OffsetAndTimestamp> firstAt(TopicPartition partition, long timeMs) {
    Map<TopicPartition, OffsetAndTimestamp> found =
        narrowOn(partition).offsetsForTimes(Map.of(partition, timeMs), ANSWER_WAIT);
    return Optional.ofNullable(found.get(partition));
  }

  /** Fetches a lot. At the end of the partition, it waits for more. */
  public Fetched fetchWide(TopicPartition partition, long from, Duration wait) {
    Consumer<byte[], byte[]> consumer = wide();
    if (!consumer.assignment().contains(partition)) {
      consumer.assign(List.of(partition));
      consumer.seek(partition, from);
    }
    return poll(consumer, partition, from, from, wait);
  }

  /** Returns the size of all the records fetched so far. */
  public long bytes() {
    return bytes;
  }

  public Consumer<byte[], byte[]> wide() {
    if (wide == null) wide = consumers.apply(Map.of());
    return wide;
  }

  /** Makes the call under way, and later fetches, throw. Any thread may call it. */
  public void wakeup() {
    woken = true;
    Optional.ofNullable(narrow).ifPresent(Consumer::wakeup);
    Optional.ofNullable(wide).ifPresent(Consumer::wakeup);
  }

  /** Frees what only jumping about needs. */
  public void closeNarrow() {
    discard(narrow);
    narrow = null;
  }

  @Override
  public void close() {
    closeNarrow();
    discard(wide);
    wide = null;
  }

  /**
   * Fetches a little after a jump, and a lot once the reading has gone on without one. It may then
   * go beyond {@code until}.
   */
  Fetched fetch(TopicPartition partition, long from, long until, Duration wait) {
    if (from != runEnd) runBytes = 0;
    long before = bytes;
    Fetched fetched =
        runBytes > LONG_RUN_BYTES
            ? fetchWide(partition, from, wait)
            : poll(narrowOn(partition), partition, from, until, wait);
    runBytes += bytes - before;
    runEnd = fetched.next();
    return fetched;
  }

  /** Returns the record at an offset before the partition's end, unless it is gone. */
  Optional<ConsumerRecord<byte[], byte[]>> recordAt(TopicPartition partition, long offset) {
    long startNanos = System.nanoTime();
    try {
      while (true) {
        Fetched fetched = poll(narrowOn(partition), partition, offset, offset, POLL);
        if (fetched.next() != offset || !fetched.records().isEmpty()) {
          return fetched.records().stream().findFirst().filter(it -> it.offset() == offset);
        }
        checkPatience(partition, startNanos);
      }
    } catch (OffsetOutOfRangeException trimmed) {
      return Optional.empty();
    }
  }

  /** It never creates the topic. */
  boolean exists(TopicPartition partition) {
    return narrow().partitionsFor(partition.topic(), ANSWER_WAIT).size() > partition.partition();
  }

  static void checkPatience(TopicPartition partition, long sinceNanos) {
    if (System.nanoTime() - sinceNanos > ANSWER_WAIT.toNanos()) {
      throw new TimeoutException("Kafka has stopped sending the records of " + partition);
    }
  }

  /** Polls once, and then takes a little more of what has arrived, up to {@code until}. */
  private Fetched poll(
      Consumer<byte[], byte[]> consumer,
      TopicPartition partition,
      long from,
      long until,
      Duration wait) {
    if (woken) throw new WakeupException();
    if (consumer.position(partition, ANSWER_WAIT) != from) consumer.seek(partition, from);
    List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
    long enoughBytes = bytes + NARROW_BYTES;
    boolean more = true;
    while (more) {
      more = false;
      for (var record : consumer.poll(records.isEmpty() ? wait : Duration.ZERO)) {
        records.add(record);
        bytes += Math.max(0, record.serializedValueSize());
        more = record.offset() + 1 < until && bytes < enoughBytes;
      }
    }
    return new Fetched(records, consumer.position(partition, ANSWER_WAIT));
  }

  /** A partition's events and its index stay assigned together, which keeps their metadata. */
  private Consumer<byte[], byte[]> narrowOn(TopicPartition partition) {
    Consumer<byte[], byte[]> consumer = narrow();
    Set<TopicPartition> assigned = new HashSet<>(consumer.assignment());
    if (assigned.add(partition)) {
      assigned.removeIf(it -> it.partition() != partition.partition());
      consumer.assign(assigned);
      consumer.seek(partition, 0);
    }
    assigned.remove(partition);
    consumer.pause(assigned);
    consumer.resume(List.of(partition));
    return consumer;
  }

  private Consumer<byte[], byte[]> narrow() {
    if (narrow == null) narrow = consumers.apply(NARROW);
    return narrow;
  }

  /** There are no offsets to commit, so nothing is gained by waiting for the fetch under way. */
  private static void discard(@Nullable Consumer<byte[], byte[]> consumer) {
    if (consumer != null) consumer.close(CloseOptions.timeout(Duration.ZERO));
  }
}
