package io.muster.topology.internal.cluster;

import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.ops.GroupIds;
import io.muster.ops.internal.kafka.Framing;
import io.muster.ops.internal.kafka.Partitions;
import io.muster.proto.Event;
import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Settings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** The oldest few committed entries in each partition of the events topic. */
record EventSample(Map<Integer, List<Event>> entries, int partitions) {
  private static final int BYTES_OF_EACH = 64 << 10;
  private static final Duration POLL = Duration.ofMillis(100);
  private static final Duration TIME_LIMIT = Duration.ofSeconds(10);

  /** Takes what comes in time. {@code ends} has every partition of the topic. */
  static EventSample of(Settings settings, Map<TopicPartition, Long> ends) {
    Map<String, Object> config = new KafkaSettings(settings).eventReader();
    config.putAll(Map.of("max.partition.fetch.bytes", BYTES_OF_EACH, "fetch.max.wait.ms", 0));
    EventSample sample = new EventSample(new HashMap<>(), ends.size());
    var consumer =
        new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    try {
      sample.read(
          consumer, ends.keySet().stream().filter(it -> ends.getOrDefault(it, 0L) > 0).toList());
    } catch (KafkaException e) {
      throw new ClusterException("cannot read the events: " + e.getMessage(), e);
    } finally {
      consumer.close(CloseOptions.timeout(Duration.ZERO));
    }
    return sample;
  }

  /** Returns a group whose entries are not where the count of partitions now puts it. */
  Optional<String> misplacedGroup() {
    return entries.entrySet().stream()
        .flatMap(
            of ->
                of.getValue().stream()
                    .map(Event::getGroupId)
                    .filter(id -> Partitions.of(id, partitions) != of.getKey()))
        .findFirst();
  }

  List<Integer> partitionsWith(Predicate<Event> sort) {
    return entries.entrySet().stream()
        .filter(of -> of.getValue().stream().anyMatch(sort))
        .map(Map.Entry::getKey)
        .toList();
  }

  private void read(KafkaConsumer<byte[], byte[]> consumer, List<TopicPartition> wanted) {
    consumer.assign(wanted);
    consumer.seekToBeginning(wanted);
    Map<TopicPartition, Long> open = new HashMap<>(consumer.endOffsets(wanted, TIME_LIMIT));
    Map<Integer, Integer> bytes = new HashMap<>();
    long startNanos = System.nanoTime();
    while (!open.isEmpty() && System.nanoTime() - startNanos < TIME_LIMIT.toNanos()) {
      for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
        int before = bytes.getOrDefault(record.partition(), 0);
        bytes.put(record.partition(), before + Math.max(1, record.serializedValueSize()));
        if (before < BYTES_OF_EACH) take(record);
      }
      for (TopicPartition it : List.copyOf(open.keySet())) {
        if (bytes.getOrDefault(it.partition(), 0) >= BYTES_OF_EACH
            || consumer.position(it, TIME_LIMIT) >= open.getOrDefault(it, 0L)) {
          open.remove(it);
          consumer.pause(List.of(it));
        }
      }
    }
  }

  private void take(ConsumerRecord<byte[], byte[]> record) {
    if (record.value() == null) return;
    try {
      Event event = Framing.parse(Event.parser(), record.value());
      if (event.hasLink() && GroupIds.isValid(event.getGroupId())) {
        entries.computeIfAbsent(record.partition(), number -> new ArrayList<>()).add(event);
      }
    } catch (InvalidProtocolBufferException expected) {
      // It is not the service's, so it tells nothing.
    }
  }
}
