package io.muster.topology.internal.state;

import io.muster.topology.internal.health.CallDeadline;
import io.muster.topology.internal.health.OffsetLookup;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.DescribeConfigsOptions;
import org.apache.kafka.clients.admin.ListOffsetsResult.ListOffsetsResultInfo;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;

/**
 * Tells whether a store can still be brought up to date from where it stands in its topic.
 * Compaction drops the record of a deletion after {@code delete.retention.ms}, and a store that has
 * not read it by then keeps the row for ever.
 *
 * <p>A folder's age does not tell. RocksDB runs without its log, so a crash can take a store back
 * by days, and a standby can be cut off for as long. So this goes by the age of the records that
 * the store lacks.
 */
public final class Tombstones {
  public static final String RETENTION = "delete.retention.ms";

  /** However short the retention is, a rebuild must be able to end. */
  private static final long LEAST_REBUILD_MS = Duration.ofHours(1).toMillis();

  /** A store that stands at this offset or later is sound for this time. */
  private record Clearance(long offset, long fromMs, long forMs) {}

  /** What is known of a store. */
  enum Verdict {
    SOUND,
    STALE,
    AHEAD,
    UNKNOWN
  }

  private final Admin admin;
  private final List<String> topics;
  private final Map<TopicPartition, Clearance> clearances = new ConcurrentHashMap<>();
  private volatile long safeAgeMs;

  public Tombstones(Admin admin, List<String> topics, long retentionMs) {
    this.admin = admin;
    this.topics = topics;
    this.safeAgeMs = safeAgeMs(retentionMs);
  }

  /** The other half of the retention is for clocks that differ, and for catching up. */
  public static long safeAgeMs(long retentionMs) {
    return Math.max(1, retentionMs / 2);
  }

  /** Asks for the shortest retention among some topics. */
  public static KafkaFuture<Long> retentionMs(
      Admin admin, List<String> topics, DescribeConfigsOptions options) {
    List<ConfigResource> resources =
        topics.stream().map(topic -> new ConfigResource(ConfigResource.Type.TOPIC, topic)).toList();
    return admin
        .describeConfigs(resources, options)
        .all()
        .thenApply(
            all -> all.values().stream().mapToLong(Tombstones::retentionMs).min().orElseThrow());
  }

  /** Some services that speak Kafka's protocol leave settings out. */
  public static long retentionMs(Config topic) {
    ConfigEntry entry = topic.get(RETENTION);
    return entry == null || entry.value() == null
        ? Duration.ofDays(1).toMillis()
        : Long.parseLong(entry.value());
  }

  /** An empty store needs no deletion from before now. */
  void startsEmpty(TopicPartition log) {
    long forMs = Math.max(safeAgeMs, LEAST_REBUILD_MS);
    clearances.put(log, new Clearance(0, System.currentTimeMillis(), forMs));
  }

  /** The wall clock times this, since the other stops while a machine is suspended. */
  boolean isCleared(TopicPartition log, long offset) {
    Clearance clearance = clearances.get(log);
    if (clearance == null || offset < clearance.offset()) return false;
    long passedMs = System.currentTimeMillis() - clearance.fromMs();
    return passedMs >= 0 && passedMs < clearance.forMs();
  }

  /** Asks Kafka about stores, given the first offset that each lacks. */
  Map<TopicPartition, Verdict> judge(Map<TopicPartition, Long> stores) {
    DescribeConfigsOptions briefly = new DescribeConfigsOptions().timeoutMs(CallDeadline.MS);
    new CallDeadline()
        .answer(retentionMs(admin, topics, briefly))
        .ifPresent(retentionMs -> safeAgeMs = safeAgeMs(retentionMs));
    long ageMs = safeAgeMs;
    long nowMs = System.currentTimeMillis();
    OffsetLookup ends = OffsetLookup.ofEnds(admin, stores.keySet());
    OffsetSpec sinceThen = OffsetSpec.forTimestamp(Math.max(0, nowMs - ageMs));
    OffsetLookup young =
        new OffsetLookup(admin, stores.keySet(), sinceThen, IsolationLevel.READ_UNCOMMITTED);
    Map<TopicPartition, Verdict> verdicts = new HashMap<>();
    stores.forEach(
        (log, offset) -> {
          Verdict verdict =
              ends.offset(log)
                  .flatMap(
                      end -> young.found(log).map(first -> judge(offset, end, first, nowMs, ageMs)))
                  .orElse(Verdict.UNKNOWN);
          if (verdict == Verdict.SOUND)
            clearances.put(log, new Clearance(offset, nowMs, ageMs / 2));
          verdicts.put(log, verdict);
        });
    return verdicts;
  }

  /** {@code first} is the first record that is young enough. All after it were written later. */
  static Verdict judge(long offset, long end, ListOffsetsResultInfo first, long nowMs, long ageMs) {
    if (offset > end) return Verdict.AHEAD;
    // A stamp from the future says nothing of when its record was written.
    boolean found = first.offset() >= 0 && first.timestamp() - nowMs < ageMs;
    // One old record may be lacking. If it is a deletion, the next is of the same transaction.
    return (found ? first.offset() : end) <= offset + 1 ? Verdict.SOUND : Verdict.STALE;
  }
}
