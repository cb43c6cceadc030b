package io.muster.system.faults;

import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.utils.Utils;

/** A copy of a state folder, and the compaction that makes it stale. */
public record StaleFolder(Path folder, Path copy) {
  private static final String WEEK_MS = "604800000";

  /** Copies the folder of an instance that is not running. */
  public static StaleFolder copyOf(Path folder, Path copy) throws IOException {
    copy(folder, copy);
    return new StaleFolder(folder, copy);
  }

  /** Replaces the folder with the copy. Its files get the time of now, as from a backup. */
  public void putBack() throws IOException {
    Utils.delete(folder.toFile());
    copy(copy, folder);
  }

  /** Has the brokers keep the tombstones of some topics for only a moment, from now on. */
  public static void shortenRetention(Admin admin, List<String> topics) throws Exception {
    alter(
        admin,
        topics,
        List.of(
            set("delete.retention.ms", "1000"),
            set("segment.ms", "100"),
            set("min.cleanable.dirty.ratio", "0")));
    ConfigResource brokers = new ConfigResource(ConfigResource.Type.BROKER, "");
    admin
        .incrementalAlterConfigs(Map.of(brokers, List.of(set("log.cleaner.backoff.ms", "200"))))
        .all()
        .get();
  }

  /** Ends the eager compaction of {@link #shortenRetention}, and leaves the retention short. */
  static void calmCompaction(Admin admin, List<String> topics) throws Exception {
    alter(
        admin,
        topics,
        List.of(set("segment.ms", WEEK_MS), set("min.cleanable.dirty.ratio", "0.5")));
  }

  static void restoreRetention(Admin admin, List<String> topics) throws Exception {
    alter(admin, topics, List.of(set("delete.retention.ms", WEEK_MS)));
  }

  /**
   * Waits until compaction has dropped all tombstones that some partitions hold now.
   *
   * @param traffic writes to each of them, since only segments that have been rolled are compacted
   */
  public static void awaitNoTombstones(
      String brokers, List<TopicPartition> logs, Runnable traffic) {
    Map<String, Object> settings = Map.of("bootstrap.servers", brokers, "fetch.max.wait.ms", 10);
    try (var consumer =
        new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      consumer.assign(logs);
      Map<TopicPartition, Long> ends = consumer.endOffsets(logs);
      await()
          .atMost(Node.PATIENCE)
          .pollInterval(Duration.ofMillis(300))
          .pollInSameThread()
          .until(
              () -> {
                traffic.run();
                return !holdsTombstone(consumer, ends);
              });
    }
  }

  private static boolean holdsTombstone(
      KafkaConsumer<byte[], byte[]> consumer, Map<TopicPartition, Long> ends) {
    consumer.seekToBeginning(ends.keySet());
    while (ends.keySet().stream().anyMatch(log -> consumer.position(log) < ends.get(log))) {
      for (ConsumerRecord<byte[], byte[]> record : consumer.poll(Duration.ofMillis(100))) {
        long end = ends.get(new TopicPartition(record.topic(), record.partition()));
        if (record.value() == null && record.offset() < end) return true;
      }
    }
    return false;
  }

  private static void alter(Admin admin, List<String> topics, List<AlterConfigOp> settings)
      throws Exception {
    Map<ConfigResource, Collection<AlterConfigOp>> changes = new HashMap<>();
    for (String topic : topics)
      changes.put(new ConfigResource(ConfigResource.Type.TOPIC, topic), settings);
    admin.incrementalAlterConfigs(changes).all().get();
  }

  private static AlterConfigOp set(String name, String value) {
    return new AlterConfigOp(new ConfigEntry(name, value), AlterConfigOp.OpType.SET);
  }

  private static void copy(Path from, Path to) throws IOException {
    try (Stream<Path> all = Files.walk(from)) {
      for (Path each : all.toList()) Files.copy(each, to.resolve(from.relativize(each)));
    }
  }
}
