package io.muster.ops.internal.index;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.WireFormat;
import io.muster.ops.internal.index.PartitionFetcher.Fetched;
import io.muster.ops.internal.index.proto.Span;
import io.muster.ops.internal.kafka.Framing;
import io.muster.ops.internal.kafka.Topics;
import io.muster.proto.Event;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.WakeupException;
import org.jspecify.annotations.Nullable;

/**
 * One group's records in the events topic, in order. It jumps over what the index shows to be
 * others', and scans the rest, so it gives the same records with or without an index.
 */
public final class GroupRecords {
  /** So few records cost less to scan than to look up. */
  private static final long NOT_WORTH_THE_INDEX = 16;

  private static final long NOT_WORTH_HALVING = 1_000;
  private static final int MOST_PAGES = 256;
  private static final List<Span> EVERYTHING = List.of(Spans.unknown(0, Long.MAX_VALUE));

  private final PartitionFetcher fetcher;
  private final EventIndex index;
  private final TopicPartition partition;
  private final byte[] key;
  private final long end;
  private final Map<Span, List<Span>> pages = new HashMap<>();

  /** What is still to read. The last span has no end. */
  private final Deque<Span> ahead = new ArrayDeque<>(EVERYTHING);

  private @Nullable List<Span> indexed;
  private boolean indexFailed;
  private boolean onlyDerivations;
  private long position;

  /** {@code end} is where the partition ended a moment ago. Beyond it, a poll waits for records. */
  public GroupRecords(
      PartitionFetcher fetcher, Topics topics, int partition, String groupId, long end) {
    this.fetcher = fetcher;
    this.index = new EventIndex(fetcher, topics, partition);
    this.partition = new TopicPartition(topics.events(), partition);
    this.key = Topics.key(groupId);
    this.end = end;
  }

  /** Returns the sequence of the event in a record's value, or 0 if it is no event. */
  public static long sequenceOf(byte[] value) {
    int start = Framing.messageStart(value);
    CodedInputStream in = CodedInputStream.newInstance(value, start, value.length - start);
    try {
      for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
        if (WireFormat.getTagFieldNumber(tag) == Event.SEQUENCE_FIELD_NUMBER) return in.readInt64();
        in.skipField(tag);
      }
      return 0;
    } catch (IOException e) {
      return 0;
    }
  }

  /** Leaves out the events that hold no derivation. Call it before the first seek. */
  public void onlyDerivations() {
    onlyDerivations = true;
  }

  /** Returns the first entry of the group that a read from this event on would give whole. */
  public static long wholeEntryFrom(Event event) {
    boolean begins = event.hasLink() && event.getLink().getPart() == 0;
    return event.getSequence() + (begins ? 0 : 1);
  }

  /** Asks Kafka for the offset before which the partition has been trimmed. */
  public long start() {
    return fetcher.start(partition);
  }

  long end() {
    return end;
  }

  /** Returns the offset at which the next poll starts. */
  public long position() {
    return position;
  }

  /**
   * Moves to an offset, and from there as near to the group's first event of a sequence, or of a
   * later one, as the index tells.
   */
  public void seek(long from, long sequence) {
    if (indexed == null && end - from > NOT_WORTH_THE_INDEX) {
      indexed =
          lookUp(
              () -> index.spansOf(onlyDerivations ? DerivationEvents.key(key) : key), EVERYTHING);
    }
    ahead.clear();
    ahead.addAll(indexed == null ? EVERYTHING : indexed);
    position = from;
    advance(sequence);
  }

  /**
   * Moves on to shortly before the group's first event of a sequence. Where the index does not say,
   * it halves the range, since the sequences of a group's events never fall, except to 0.
   */
  public void skipTo(long sequence) {
    seek(position, sequence);
    long until = ahead.pop().getUntil();
    long high = Math.max(position, Math.min(until, end));
    ahead.push(Spans.unknown(high, until));
    while (high - position > NOT_WORTH_HALVING) {
      long middle = position + (high - position) / 2;
      ConsumerRecord<byte[], byte[]> first = firstIn(middle, high);
      long found = first == null ? 0 : sequenceOf(first.value());
      if (first != null && found > 0 && found < sequence) {
        position = first.offset();
      } else {
        // What has been found empty is not read again.
        if (first != null) ahead.push(Spans.unknown(first.offset(), high));
        high = middle;
      }
    }
    ahead.push(Spans.unknown(position, high));
    advance(0);
  }

  /** Returns the next few records, which may be none. */
  public List<ConsumerRecord<byte[], byte[]>> poll(Duration wait) {
    Fetched fetched =
        position < end
            ? fetcher.fetch(partition, position, ahead.element().getUntil(), wait)
            : fetcher.fetchWide(partition, position, wait);
    position = fetched.next();
    advance(0);
    return fetched.records().stream().filter(this::isOurs).toList();
  }

  /**
   * Returns the next whole entry, as the group's next event with a sequence tells, or 0 if it has
   * none before an offset. The group's records are left for {@link #poll}.
   */
  long nextEntry(long until) {
    List<Span> spans = List.copyOf(ahead);
    long firstOffset = Long.MAX_VALUE;
    long entry = 0;
    long movedNanos = System.nanoTime();
    while (entry == 0 && position < until) {
      long before = position;
      for (ConsumerRecord<byte[], byte[]> record : poll(PartitionFetcher.POLL)) {
        firstOffset = Math.min(firstOffset, record.offset());
        if (entry == 0) entry = wholeEntryIn(record.value());
      }
      if (position > before) movedNanos = System.nanoTime();
      PartitionFetcher.checkPatience(partition, movedNanos);
    }
    position = Math.min(position, firstOffset);
    ahead.clear();
    ahead.addAll(spans);
    advance(0);
    return entry;
  }

  private static long wholeEntryIn(byte[] value) {
    try {
      return sequenceOf(value) == 0 ? 0 : wholeEntryFrom(Framing.parse(Event.parser(), value));
    } catch (InvalidProtocolBufferException e) {
      return 0;
    }
  }

  /** Drops the spans that are behind or below a sequence, and divides the first of the others. */
  private void advance(long sequence) {
    while (true) {
      Span span = ahead.pop();
      position = Math.max(position, span.getFrom());
      if (span.getUntil() <= position || span.getSequence() < sequence) continue;
      if (span.getHeight() == 0) {
        ahead.push(span);
        return;
      }
      List<Span> parts = divide(span);
      for (int i = parts.size() - 1; i >= 0; i--) ahead.push(parts.get(i));
    }
  }

  private List<Span> divide(Span span) {
    if (pages.size() == MOST_PAGES) pages.clear();
    return pages.computeIfAbsent(
        span, same -> lookUp(() -> index.divide(span), List.of(Spans.withoutDetail(span))));
  }

  /** Whoever may not or cannot read the index does without it. */
  private List<Span> lookUp(Supplier<List<Span>> reading, List<Span> otherwise) {
    try {
      return indexFailed ? otherwise : reading.get();
    } catch (WakeupException | InterruptException e) {
      throw e;
    } catch (KafkaException e) {
      indexFailed = true;
      // A consumer that has a forbidden topic fails every poll.
      fetcher.closeNarrow();
      return otherwise;
    }
  }

  private @Nullable ConsumerRecord<byte[], byte[]> firstIn(long from, long until) {
    long movedNanos = System.nanoTime();
    for (long at = from; at < until; ) {
      Fetched fetched = fetcher.fetch(partition, at, until, PartitionFetcher.POLL);
      for (ConsumerRecord<byte[], byte[]> record : fetched.records()) {
        if (record.offset() < until && isOurs(record)) return record;
      }
      if (fetched.next() > at) movedNanos = System.nanoTime();
      PartitionFetcher.checkPatience(partition, movedNanos);
      at = fetched.next();
    }
    return null;
  }

  private boolean isOurs(ConsumerRecord<byte[], byte[]> record) {
    return record.value() != null
        && Arrays.equals(record.key(), key)
        && (!onlyDerivations || DerivationEvents.includes(record.value()));
  }
}
