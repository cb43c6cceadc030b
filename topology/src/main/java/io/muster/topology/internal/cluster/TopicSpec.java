package io.muster.topology.internal.cluster;

import io.muster.ops.internal.kafka.Topics;
import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Settings;
import io.muster.topology.internal.state.Tombstones;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * One topic as Muster needs it.
 *
 * @param required the values without which a guarantee breaks
 * @param advised the values that the topic is created with, and that an operator may change
 * @param needed the service cannot run without it
 */
public record TopicSpec(
    String name, Map<String, String> required, Map<String, String> advised, boolean needed) {
  private static final String TIMESTAMPS = "message.timestamp.type";
  private static final String CLEANUP = "cleanup.policy";
  private static final String MAX_BYTES = "max.message.bytes";

  private static final int LEAST_MAX_BYTES = 1 << 20;

  /** Ops wait in their topic through any outage of the service. */
  private static final List<Map.Entry<String, Long>> LEAST_FOR_OPS =
      List.of(
          Map.entry("retention.ms", Duration.ofDays(1).toMillis()),
          Map.entry("retention.bytes", 1L << 30));

  private TopicSpec(String name, Map<String, String> required, Map<String, String> advised) {
    this(name, required, advised, true);
  }

  public static List<TopicSpec> all(Settings settings) {
    Topics topics = settings.topics();
    Map<String, String> forEver = Map.of("retention.ms", "-1", "retention.bytes", "-1");
    Map<String, String> compacted = Map.of(CLEANUP, "compact");
    // Small segments let compaction, and so a restore from nothing, keep up.
    Map<String, String> segments =
        Map.of(
            "segment.bytes",
            Integer.toString(128 << 20),
            Tombstones.RETENTION,
            Long.toString(StateTopics.ADVISED_RETENTION_MS));
    return List.of(
        // Uncompressed, a fetch of ops takes no more memory than its size says.
        new TopicSpec(
            topics.ops(),
            Map.of(TIMESTAMPS, "LogAppendTime", CLEANUP, "delete"),
            Map.of("compression.type", "uncompressed")),
        new TopicSpec(
            topics.events(), Map.of(TIMESTAMPS, "CreateTime", CLEANUP, "delete"), forEver),
        new TopicSpec(topics.index(), Map.of(CLEANUP, "delete"), forEver, false),
        new TopicSpec(topics.roster(), compacted, segments),
        new TopicSpec(topics.groups(), compacted, segments),
        new TopicSpec(
            topics.rejected(),
            Map.of(CLEANUP, "delete"),
            Map.of(
                "retention.bytes",
                Integer.toString(256 << 20),
                "segment.bytes",
                Integer.toString(64 << 20))),
        new TopicSpec(settings.changelogTopic(), compacted, segments));
  }

  /** Returns what else to create it with. Of two values for one setting, the first is better. */
  List<Map.Entry<String, String>> optional(int replication) {
    List<Map.Entry<String, String>> all = new ArrayList<>();
    all.add(ReplicaCheck.inSyncSetting(replication));
    all.add(Map.entry(ReplicaCheck.UNCLEAN, "false"));
    all.add(Map.entry(MAX_BYTES, Integer.toString(KafkaSettings.MAX_BATCH_BYTES)));
    all.add(Map.entry(MAX_BYTES, Integer.toString(LEAST_MAX_BYTES)));
    all.addAll(new TreeMap<>(advised).entrySet());
    return all;
  }

  /** Returns whether the service can run with this value, which is null if it is not known. */
  boolean tolerates(String key, @Nullable String value) {
    if (key.equals(MAX_BYTES)) return value == null || Long.parseLong(value) >= LEAST_MAX_BYTES;
    return !required.containsKey(key) || required.get(key).equals(value);
  }

  /** Returns what is wrong with the topic's partitions and its own settings. */
  List<Finding> compare(FoundTopic topic, int partitions, SettingAdvice advice) {
    List<Finding> findings = new ArrayList<>();
    int actual = topic.description().partitions().size();
    if (actual != partitions) {
      findings.add(
          Finding.problem(
              name,
              "it has " + actual + " partitions, and topic.partitions is " + partitions,
              "the count places each group, so it can never change: set topic.partitions to the"
                  + " count that all the topics were created with, delete the topic if a broker"
                  + " made it on first use, or start afresh under a new topic.prefix"));
    }
    Map<String, String> essential = new TreeMap<>(required);
    essential.put(MAX_BYTES, Integer.toString(KafkaSettings.MAX_BATCH_BYTES));
    essential.forEach(
        (key, value) -> {
          if (tolerates(key, topic.setting(key).orElse(null))) return;
          findings.add(advice.differs(Finding.Level.PROBLEM, topic, key, value));
        });
    new TreeMap<>(advised)
        .forEach(
            (key, value) -> {
              boolean matters = value.equals("-1") || key.equals("compression.type");
              if (!matters || topic.setting(key).orElse(value).equals(value)) return;
              findings.add(advice.differs(Finding.Level.WARNING, topic, key, value));
            });
    if (holdsOps()) findings.addAll(shortRetention(topic, advice));
    return findings;
  }

  private boolean holdsOps() {
    return "LogAppendTime".equals(required.get(TIMESTAMPS));
  }

  private List<Finding> shortRetention(FoundTopic topic, SettingAdvice advice) {
    List<Finding> findings = new ArrayList<>();
    for (Map.Entry<String, Long> least : LEAST_FOR_OPS) {
      String key = least.getKey();
      long actual = topic.setting(key).map(Long::valueOf).orElse(-1L);
      if (actual < 0 || actual >= least.getValue()) continue;
      String detail = key + " is " + actual + ", so an outage of the service can lose ops";
      findings.add(
          Finding.warning(name, detail, advice.toSet(name, key, least.getValue().toString())));
    }
    return findings;
  }
}
