package io.muster.server.internal.index;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.index.DerivationEvents;
import io.muster.ops.internal.index.EventIndex;
import io.muster.ops.internal.index.GroupRecords;
import io.muster.ops.internal.index.Spans;
import io.muster.ops.internal.index.proto.GroupSpans;
import io.muster.ops.internal.index.proto.IndexBucket;
import io.muster.ops.internal.index.proto.IndexRoot;
import io.muster.ops.internal.index.proto.Span;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/** The events that have come since a root of the index, and how they change its buckets. */
final class NewEvents {
  /** A read that starts at a sequence passes about this much before it. */
  private static final long SPAN_BYTES = 64 << 10;

  /** Reading through this much of others' events costs about as much as jumping over them. */
  private static final long GAP_BYTES = 128 << 10;

  /** Anyone can have an event published under any group id, by sending an op for it. */
  private static final int MOST_GROUPS_IN_BUCKET = 256;

  /** Counted for each record beside its value, so that a bound in bytes bounds their number. */
  private static final int RECORD_BYTES = 64;

  private static final int KEY_BYTES = 32;

  private record Seen(long offset, long sequence, long fromBytes, long untilBytes) {}

  private final Map<Integer, Map<ByteString, List<Seen>>> byBucket = new HashMap<>();
  private final IndexRoot.Builder root;
  private final long startBytes;

  NewEvents(IndexRoot before) {
    this.root = before.toBuilder();
    this.startBytes = before.getBytes();
  }

  /** Takes the next records of the partition. */
  void add(List<ConsumerRecord<byte[], byte[]>> records) {
    if (records.isEmpty()) return;
    records.forEach(this::add);
    ConsumerRecord<byte[], byte[]> last = records.get(records.size() - 1);
    root.setLastOffset(last.offset()).setLastChecksum(EventIndex.checksum(last.value()));
  }

  long bytes() {
    return root.getBytes() - startBytes;
  }

  Set<Integer> buckets() {
    return byBucket.keySet();
  }

  /** Returns the root after these events, but still with the buckets from before them. */
  IndexRoot.Builder root() {
    return root.clone();
  }

  /** Returns a bucket with these events added. */
  IndexBucket.Builder addTo(IndexBucket before, int number) {
    Map<ByteString, List<Seen>> added = byBucket.getOrDefault(number, Map.of());
    List<GroupSpans> groups = new ArrayList<>(before.getGroupsList());
    groups.removeIf(group -> added.containsKey(group.getKey()));
    added.forEach(
        (key, events) -> {
          GroupSpans.Builder group = EventIndex.entry(before, key).toBuilder();
          events.forEach(event -> extend(group, event));
          groups.add(group.build());
        });
    IndexBucket.Builder after = before.toBuilder().clearGroups();
    if (groups.size() > MOST_GROUPS_IN_BUCKET) {
      // Those with the fewest entries go, and a group that was never founded has none.
      groups.sort(Comparator.comparingLong(it -> -Spans.covering(it.getSpansList()).getSequence()));
      List<GroupSpans> dropped = groups.subList(MOST_GROUPS_IN_BUCKET, groups.size());
      after.setUnlisted(Spans.covering(after.clone().addAllGroups(dropped).build()));
      dropped.clear();
    }
    return after.addAllGroups(groups);
  }

  private void add(ConsumerRecord<byte[], byte[]> record) {
    byte[] key = record.key();
    byte[] value = record.value();
    long fromBytes = root.getBytes();
    root.setBytes(fromBytes + RECORD_BYTES + (value == null ? 0 : value.length));
    if (key == null || key.length != KEY_BYTES || value == null) return;
    Seen seen =
        new Seen(record.offset(), GroupRecords.sequenceOf(value), fromBytes, root.getBytes());
    list(key, seen);
    if (DerivationEvents.includes(value)) list(DerivationEvents.key(key), seen);
  }

  private void list(byte[] key, Seen event) {
    byBucket
        .computeIfAbsent(EventIndex.bucketOf(key), number -> new HashMap<>())
        .computeIfAbsent(ByteString.copyFrom(key), same -> new ArrayList<>())
        .add(event);
  }

  private static void extend(GroupSpans.Builder group, Seen event) {
    int last = group.getSpansCount() - 1;
    boolean near = last >= 0 && event.fromBytes() - group.getLastUntilBytes() <= GAP_BYTES;
    if (near) group.getSpansBuilder(last).setUntil(event.offset());
    if (!near || event.fromBytes() - group.getLastFromBytes() >= SPAN_BYTES) {
      group.setLastFromBytes(event.fromBytes()).addSpansBuilder().setFrom(event.offset());
    }
    Span.Builder span = group.getSpansBuilder(group.getSpansCount() - 1);
    span.setUntil(event.offset() + 1).setSequence(Math.max(span.getSequence(), event.sequence()));
    group.setLastUntilBytes(event.untilBytes());
  }
}
