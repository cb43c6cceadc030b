package io.muster.topology.internal.cluster;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.TopicPartitionInfo;

/** Whether a topic would keep its records, and take more, if a broker were lost. */
final class ReplicaCheck {
  static final int SAFE_REPLICATION = 3;
  static final String UNCLEAN = "unclean.leader.election.enable";

  private static final String IN_SYNC = "min.insync.replicas";

  private ReplicaCheck() {}

  static Map.Entry<String, String> inSyncSetting(int replication) {
    return Map.entry(IN_SYNC, Integer.toString(inSyncFor(replication)));
  }

  /** Returns what is wrong. {@code least} is the replicas that it should have. */
  static List<Finding> examine(FoundTopic topic, int least, int setting, SettingAdvice advice) {
    List<Finding> findings = new ArrayList<>(count(topic, least, setting));
    int replicas = replicas(topic);
    int wanted = inSyncFor(replicas);
    int inSync = topic.setting(IN_SYNC).map(Integer::parseInt).orElse(wanted);
    // With all its replicas needed, a topic takes no writes while any broker restarts.
    if (inSync < wanted || inSync > replicas || (inSync == replicas && inSync > 2)) {
      findings.add(advice.differs(Finding.Level.WARNING, topic, IN_SYNC, Integer.toString(wanted)));
    }
    if (!topic.setting(UNCLEAN).orElse("false").equals("false")) {
      findings.add(advice.differs(Finding.Level.WARNING, topic, UNCLEAN, "false"));
    }
    topic.description().partitions().stream()
        .filter(it -> it.isr().size() < it.replicas().size() || hasNoLeader(it))
        .min(Comparator.comparingInt(it -> hasNoLeader(it) ? 0 : it.isr().size()))
        .ifPresent(worst -> findings.add(outOfSync(topic.name(), worst, inSync)));
    return findings;
  }

  static List<Finding> count(FoundTopic topic, int least, int setting) {
    int replicas = replicas(topic);
    if (replicas >= least) return List.of();
    return List.of(
        Finding.problem(
            topic.name(),
            "it has %s, and topic.replication is %d".formatted(counted(replicas), setting),
            "add replicas with kafka-reassign-partitions.sh, which needs as many brokers, or lower topic.replication if losing"
                + " data is acceptable"));
  }

  static String counted(long replicas) {
    return replicas + (replicas == 1 ? " replica" : " replicas");
  }

  private static Finding outOfSync(String topic, TopicPartitionInfo partition, int inSync) {
    String name = "partition " + partition.partition();
    String state =
        hasNoLeader(partition)
            ? "has no leader"
            : "has %d of %d replicas in sync"
                .formatted(partition.isr().size(), partition.replicas().size());
    String fix = "bring back the brokers that hold it";
    return hasNoLeader(partition) || partition.isr().size() < inSync
        ? Finding.problem(topic, name + " takes no writes, as it " + state, fix)
        : Finding.warning(topic, name + " " + state, fix);
  }

  private static boolean hasNoLeader(TopicPartitionInfo partition) {
    return partition.leader() == null || partition.leader().id() < 0;
  }

  private static int replicas(FoundTopic topic) {
    return topic.description().partitions().stream()
        .mapToInt(partition -> partition.replicas().size())
        .min()
        .orElse(0);
  }

  private static int inSyncFor(int replication) {
    return replication >= SAFE_REPLICATION ? 2 : 1;
  }
}
