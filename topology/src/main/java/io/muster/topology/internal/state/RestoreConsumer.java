package io.muster.topology.internal.state;

import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/**
 * The consumer from which Streams fills the stores of standbys, and of partitions before their
 * first op. Of a store that must not be used it says that its offset is out of range, upon which
 * Streams deletes all of the partition's stores and builds them again.
 */
public final class RestoreConsumer extends KafkaConsumer<byte[], byte[]> {
  private static final long ASK_AGAIN_NANOS = TimeUnit.SECONDS.toNanos(5);

  private final Tombstones tombstones;
  private final StateCheck check;
  private final StateFolder folder;
  private final Rebuilds rebuilds;

  /** The first offset that each store lacks. */
  private final Map<TopicPartition, Long> lacking = new HashMap<>();

  /** The stores that have not been judged since Streams took them up. */
  private final Set<TopicPartition> unjudged = new HashSet<>();

  /**
   * Those that Kafka did not answer for, which must not pass as restored, and when it was asked.
   */
  private final Map<TopicPartition, Long> unansweredNanos = new HashMap<>();

  public RestoreConsumer(Map<String, Object> config, LocalState state) {
    super(config, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    this.tombstones = state.tombstones();
    this.check = state.check();
    this.folder = state.folder();
    this.rebuilds = state.rebuilds();
  }

  @Override
  public void seek(TopicPartition log, long offset) {
    super.seek(log, offset);
    lacking.put(log, offset);
    if (!tombstones.isCleared(log, offset)) unjudged.add(log);
  }

  @Override
  public void seekToBeginning(Collection<TopicPartition> logs) {
    super.seekToBeginning(logs);
    for (TopicPartition log : logs) {
      lacking.put(log, 0L);
      unjudged.remove(log);
      unansweredNanos.remove(log);
      tombstones.startsEmpty(log);
    }
  }

  @Override
  public long position(TopicPartition log) {
    if (unansweredNanos.containsKey(log)) {
      throw new TimeoutException("Kafka has not told how old the records of " + log + " are");
    }
    return super.position(log);
  }

  /** Stores are judged after the fetch, since the process can be paused in it for any time. */
  @Override
  public ConsumerRecords<byte[], byte[]> poll(Duration timeout) {
    Set<TopicPartition> assigned = assignment();
    lacking.keySet().retainAll(assigned);
    unjudged.retainAll(assigned);
    unansweredNanos.keySet().retainAll(assigned);
    folder.inUse(assigned);
    refuseDamaged(assigned);

    ConsumerRecords<byte[], byte[]> fetched = super.poll(timeout);
    Map<TopicPartition, Rebuilds.Defect> unusable = judge(fetched.nextOffsets().keySet());
    if (!unusable.isEmpty()) {
      fetched.nextOffsets().keySet().forEach(this::rewind);
      throw refusal(unusable);
    }
    return withoutUnjudged(fetched);
  }

  private void refuseDamaged(Set<TopicPartition> assigned) {
    Map<TopicPartition, Rebuilds.Defect> damaged = new HashMap<>();
    for (TopicPartition log : assigned) {
      if (check.takeForRebuild(log.partition())) damaged.put(log, Rebuilds.Defect.DAMAGED);
    }
    if (!damaged.isEmpty()) throw refusal(damaged);
  }

  private Map<TopicPartition, Rebuilds.Defect> judge(Set<TopicPartition> moved) {
    for (TopicPartition log : moved) {
      if (!tombstones.isCleared(log, offsetOf(log))) unjudged.add(log);
    }
    long nowNanos = System.nanoTime();
    Map<TopicPartition, Long> due = new HashMap<>();
    for (TopicPartition log : unjudged) {
      Long askedNanos = unansweredNanos.get(log);
      if (askedNanos == null || nowNanos - askedNanos > ASK_AGAIN_NANOS)
        due.put(log, offsetOf(log));
    }
    Map<TopicPartition, Rebuilds.Defect> unusable = new HashMap<>();
    if (due.isEmpty()) return unusable;
    unansweredNanos.keySet().removeAll(due.keySet());
    tombstones
        .judge(due)
        .forEach(
            (log, verdict) -> {
              switch (verdict) {
                case SOUND -> unjudged.remove(log);
                case STALE -> unusable.put(log, Rebuilds.Defect.STALE);
                case AHEAD -> unusable.put(log, Rebuilds.Defect.AHEAD);
                case UNKNOWN -> unansweredNanos.put(log, nowNanos);
              }
            });
    return unusable;
  }

  private ConsumerRecords<byte[], byte[]> withoutUnjudged(ConsumerRecords<byte[], byte[]> fetched) {
    Map<TopicPartition, List<ConsumerRecord<byte[], byte[]>>> records = new HashMap<>();
    Map<TopicPartition, OffsetAndMetadata> nextOffsets = new HashMap<>();
    fetched
        .nextOffsets()
        .forEach(
            (log, next) -> {
              if (unjudged.contains(log)) {
                rewind(log);
                return;
              }
              lacking.put(log, next.offset());
              nextOffsets.put(log, next);
              if (fetched.partitions().contains(log)) records.put(log, fetched.records(log));
            });
    return new ConsumerRecords<>(records, nextOffsets);
  }

  /** Has what was just fetched, and is not handed on, fetched again. */
  private void rewind(TopicPartition log) {
    long offset = offsetOf(log);
    if (offset == 0) super.seekToBeginning(List.of(log));
    else super.seek(log, offset);
  }

  private long offsetOf(TopicPartition log) {
    return lacking.getOrDefault(log, 0L);
  }

  private OffsetOutOfRangeException refusal(Map<TopicPartition, Rebuilds.Defect> unusable) {
    Map<Integer, Rebuilds.Defect> byPartition = new TreeMap<>();
    Map<TopicPartition, Long> offsets = new HashMap<>();
    unusable.forEach(
        (log, defect) -> {
          byPartition.put(log.partition(), defect);
          offsets.put(log, offsetOf(log));
        });
    byPartition.forEach(rebuilds::begin);
    return new OffsetOutOfRangeException("these stores must be rebuilt: " + unusable, offsets);
  }
}
