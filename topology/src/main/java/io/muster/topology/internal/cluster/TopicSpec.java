package io.muster.topology.internal.cluster;

import io.muster.ops.internal.kafka.Topics;
import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Settings;
import io.muster.topology.internal.state.Tombstones;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.TopicDescription;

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
  private static final String IN_SYNC = "min.insync.replicas";
  private static final String UNCLEAN = "unclean.leader.election.enable";
  private static final int LEAST_MAX_BYTES = 1 << 20;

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

  NewTopic toNewTopic(int partitions, int replication) {
    Map<String, String> configs = new HashMap<>(advised);
    configs.putAll(required);
    configs.put(MAX_BYTES, Integer.toString(KafkaSettings.MAX_BATCH_BYTES));
    configs.put(IN_SYNC, Integer.toString(inSyncFor(replication)));
    configs.put(UNCLEAN, "false");
    return new NewTopic(name, partitions, (short) replication).configs(configs);
  }

  List<Finding> compare(TopicDescription topic, Config config, int partitions) {
    List<Finding> findings = new ArrayList<>();
    int actual = topic.partitions().size();
    if (actual != partitions) {
      findings.add(
          Finding.problem(
              name,
              "it has " + actual + " partitions, and topic.partitions is " + partitions,
              "the count places each group, so it can never change: set topic.partitions to the"
                  + " count that all the topics were created with, or start afresh under a new"
                  + " topic.prefix"));
    }
    required.forEach((key, value) -> expect(findings, Finding.Level.PROBLEM, config, key, value));
    if (Long.parseLong(valueOf(config, MAX_BYTES)) < LEAST_MAX_BYTES) {
      String wanted = Integer.toString(KafkaSettings.MAX_BATCH_BYTES);
      expect(findings, Finding.Level.PROBLEM, config, MAX_BYTES, wanted);
    }
    advised.forEach(
        (key, value) -> {
          boolean matters = value.equals("-1") || key.equals("compression.type");
          if (matters) expect(findings, Finding.Level.WARNING, config, key, value);
        });
    expect(findings, Finding.Level.WARNING, config, UNCLEAN, "false");
    int inSync = inSyncFor(topic.partitions().get(0).replicas().size());
    if (Integer.parseInt(valueOf(config, IN_SYNC)) < inSync) {
      expect(findings, Finding.Level.WARNING, config, IN_SYNC, Integer.toString(inSync));
    }
    if (findings.isEmpty())
      findings.add(Finding.ok(name, actual + " partitions, set up correctly"));
    return findings;
  }

  private void expect(
      List<Finding> findings, Finding.Level level, Config config, String key, String wanted) {
    String actual = valueOf(config, key);
    if (actual.equals(wanted)) return;
    String fix =
        "run: kafka-configs.sh --bootstrap-server BROKER --alter --topic %s --add-config %s=%s"
            .formatted(name, key, wanted);
    findings.add(new Finding(level, name, key + " is " + actual + ", not " + wanted, fix));
  }

  private static String valueOf(Config config, String key) {
    ConfigEntry entry = config.get(key);
    return entry == null || entry.value() == null ? "0" : entry.value();
  }

  private static int inSyncFor(int replication) {
    return replication >= 3 ? 2 : 1;
  }
}
