package io.muster.topology.internal.cluster;

import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.ops.GroupIds;
import io.muster.ops.internal.kafka.Framing;
import io.muster.ops.internal.text.Durations;
import io.muster.proto.Event;
import io.muster.rules.internal.LogTime;
import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Settings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/**
 * Compares three clocks: the broker's, as the latest ops show it; this machine's; and the log time
 * of each group among the latest events.
 */
final class ClockCheck {
  private static final String SUBJECT = "clocks";
  private static final int LATEST_EVENTS = 200;

  /** The last offsets of a partition can be those of a transaction's markers. */
  private static final int LATEST_OPS = 5;

  private static final Duration PATIENCE = Duration.ofSeconds(10);
  private static final Duration POLL = Duration.ofMillis(100);

  private record Seen(int partition, long logTimeMs) {}

  private final Map<String, Seen> groups = new TreeMap<>();
  private final Map<Integer, Long> appendedMs = new HashMap<>();

  private ClockCheck() {}

  static List<Finding> examine(Cluster cluster, Settings settings) {
    if (!cluster.hasTopics()) return List.of();
    ClockCheck check = new ClockCheck();
    Map<String, Object> config = new KafkaSettings(settings).eventReader();
    config.put("fetch.max.wait.ms", 0);
    var consumer =
        new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    try {
      // In this order, no event is newer than the ops that it is compared with.
      readLatest(consumer, settings.topics().events(), LATEST_EVENTS, check::noteEvent);
      readLatest(consumer, settings.topics().ops(), LATEST_OPS, check::noteOp);
      return check.findings(System.currentTimeMillis());
    } catch (KafkaException e) {
      return List.of(
          Finding.warning(
              SUBJECT,
              "they were not compared: " + e.getMessage(),
              "run this as a user that may read the ops and events topics"));
    } finally {
      consumer.close(CloseOptions.timeout(Duration.ZERO));
    }
  }

  private List<Finding> findings(long nowMs) {
    List<Finding> findings = new ArrayList<>();
    long latestMs = appendedMs.values().stream().max(Long::compare).orElse(0L);
    if (latestMs - nowMs > LogTime.SMALL_STEP_MS) {
      findings.add(
          Finding.warning(
              SUBJECT,
              "a broker dated the latest op %s ahead of this machine's clock"
                  .formatted(spell(latestMs - nowMs)),
              "put the wrong clock right"));
    }
    groups.forEach(
        (groupId, seen) -> {
          long aheadMs = seen.logTimeMs - appendedMs.getOrDefault(seen.partition, Long.MAX_VALUE);
          if (aheadMs <= LogTime.SMALL_STEP_MS) return;
          findings.add(
              Finding.warning(
                  SUBJECT,
                  "the log time of group %s is %s ahead of the broker's clock"
                      .formatted(groupId, spell(aheadMs)),
                  "put the clocks of the brokers and the instances right, and if the group is of"
                      + " version 1, run: muster group upgrade"));
        });
    return findings.isEmpty() ? List.of(Finding.ok(SUBJECT, "none is seen to be ahead")) : findings;
  }

  private void noteOp(ConsumerRecord<byte[], byte[]> record) {
    appendedMs.put(record.partition(), record.timestamp());
  }

  private void noteEvent(ConsumerRecord<byte[], byte[]> record) {
    if (record.value() == null) return;
    try {
      Event event = Framing.parse(Event.parser(), record.value());
      if (GroupIds.isValid(event.getGroupId()) && (event.hasLink() || event.hasHeartbeat())) {
        groups.put(event.getGroupId(), new Seen(record.partition(), event.getLogTimeMs()));
      }
    } catch (InvalidProtocolBufferException ignored) {
      // Someone else's record says nothing of a group.
    }
  }

  private static void readLatest(
      KafkaConsumer<byte[], byte[]> consumer,
      String topic,
      int count,
      Consumer<ConsumerRecord<byte[], byte[]>> reader) {
    List<TopicPartition> partitions =
        consumer.partitionsFor(topic, PATIENCE).stream()
            .map(info -> new TopicPartition(topic, info.partition()))
            .toList();
    consumer.assign(partitions);
    Map<TopicPartition, Long> ends = new HashMap<>(consumer.endOffsets(partitions, PATIENCE));
    ends.forEach((partition, end) -> consumer.seek(partition, Math.max(0, end - count)));
    long startNanos = System.nanoTime();
    while (System.nanoTime() - startNanos < PATIENCE.toNanos()) {
      ends.entrySet().removeIf(end -> consumer.position(end.getKey(), PATIENCE) >= end.getValue());
      if (ends.isEmpty()) return;
      consumer.poll(POLL).forEach(reader);
    }
    throw new KafkaException("the end of " + topic + " could not be read");
  }

  private static String spell(long durationMs) {
    return Durations.spell(durationMs - durationMs % 1_000);
  }
}
