package io.muster.ops.internal.index;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.ops.internal.index.proto.GroupSpans;
import io.muster.ops.internal.index.proto.IndexBucket;
import io.muster.ops.internal.index.proto.IndexRecord;
import io.muster.ops.internal.index.proto.IndexRoot;
import io.muster.ops.internal.index.proto.Span;
import io.muster.ops.internal.kafka.Topics;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.zip.CRC32;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * Reads the index of one partition: a tree whose records never change, with its root at the end. A
 * record that is gone, or is not what its parent says, leaves a coarser span in its place. Trouble
 * with Kafka is thrown.
 */
public final class EventIndex {
  public static final int VERSION = 1;

  private static final int BUCKETS = 256;

  private final PartitionFetcher fetcher;
  private final TopicPartition events;
  private final TopicPartition index;

  /** A root, and its offset in the index topic. */
  public record Standing(IndexRoot root, long offset) {}

  public EventIndex(PartitionFetcher fetcher, Topics topics, int partition) {
    this.fetcher = fetcher;
    this.events = new TopicPartition(topics.events(), partition);
    this.index = new TopicPartition(topics.index(), partition);
  }

  public static int bucketOf(byte[] key) {
    return Math.floorMod(checksum(key), BUCKETS);
  }

  public static int checksum(byte @Nullable [] bytes) {
    CRC32 sum = new CRC32();
    if (bytes != null) sum.update(bytes);
    return (int) sum.getValue();
  }

  public boolean exists() {
    return fetcher.exists(index);
  }

  /** Returns the latest root, if there is one and it describes this very log. */
  public Optional<Standing> standing() {
    long offset = fetcher.end(index) - 1;
    IndexRecord record = read(offset);
    if (!record.hasRoot() && record.hasPreviousRoot() && record.getPreviousRoot() < offset) {
      offset = record.getPreviousRoot();
      record = read(offset);
    }
    return record.hasRoot() && describesTheLog(record.getRoot())
        ? Optional.of(new Standing(record.getRoot(), offset))
        : Optional.empty();
  }

  public IndexBucket bucket(IndexRoot root, int number) {
    Span span = root.getBucketsMap().get(number);
    if (span == null) return IndexBucket.getDefaultInstance();
    IndexBucket bucket = read(span.getDetail()).getBucket();
    Span whole = Spans.withoutDetail(span);
    return Spans.covering(bucket).equals(whole)
        ? bucket
        : IndexBucket.newBuilder().setUnlisted(whole).build();
  }

  /** Returns what a bucket has for a group, which may be nothing. */
  public static GroupSpans entry(IndexBucket bucket, ByteString key) {
    for (GroupSpans group : bucket.getGroupsList()) {
      if (group.getKey().equals(key)) return group;
    }
    GroupSpans.Builder unlisted = GroupSpans.newBuilder().setKey(key);
    if (bucket.hasUnlisted()) unlisted.addSpans(bucket.getUnlisted());
    return unlisted.build();
  }

  /** Returns spans that cover all of a group's events. The last is all that is not indexed. */
  List<Span> spansOf(byte[] key) {
    IndexRoot root = exists() ? standing().map(Standing::root).orElse(null) : null;
    if (root == null) return List.of(Spans.unknown(0, Long.MAX_VALUE));
    List<Span> spans =
        new ArrayList<>(
            entry(bucket(root, bucketOf(key)), ByteString.copyFrom(key)).getSpansList());
    spans.add(Spans.unknown(root.getLastOffset() + 1, Long.MAX_VALUE));
    return spans;
  }

  /** Divides a span that has a height into lower ones. */
  List<Span> divide(Span span) {
    List<Span> parts = read(span.getDetail()).getPage().getSpansList();
    Span whole = Spans.withoutDetail(span);
    boolean lower = parts.stream().allMatch(part -> part.getHeight() < span.getHeight());
    return lower && Spans.covering(parts).equals(whole) ? parts : List.of(whole);
  }

  private boolean describesTheLog(IndexRoot root) {
    long offset = root.getLastOffset();
    return offset >= 0
        && offset < fetcher.end(events)
        && fetcher
            .recordAt(events, offset)
            .filter(last -> checksum(last.value()) == root.getLastChecksum())
            .isPresent();
  }

  /** Returns an empty record in place of one that is gone, unreadable or of another version. */
  private IndexRecord read(long offset) {
    IndexRecord none = IndexRecord.getDefaultInstance();
    if (offset < 0) return none;
    byte[] value = fetcher.recordAt(index, offset).map(ConsumerRecord::value).orElse(new byte[0]);
    try {
      IndexRecord record = IndexRecord.parseFrom(value);
      return record.getVersion() == VERSION ? record : none;
    } catch (InvalidProtocolBufferException e) {
      return none;
    }
  }
}
