package io.muster.topology.internal.cluster;

import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Settings;
import io.muster.topology.internal.state.StateFolder;
import io.muster.topology.internal.state.Tombstones;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.clients.admin.DescribeConfigsOptions;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;

/** What Kafka knows of the compacted topics from which the stores are built. */
public final class StateTopics {
  /** A state folder then outlasts a long weekend. */
  static final long ADVISED_RETENTION_MS = Duration.ofDays(7).toMillis();

  private static final long LEAST_RETENTION_MS = Duration.ofDays(1).toMillis();

  private final Cluster cluster;
  private final Settings settings;

  public StateTopics(Cluster cluster, Settings settings) {
    this.cluster = cluster;
    this.settings = settings;
  }

  /** Returns the shortest time for which they keep tombstones. */
  public long retentionMs() {
    return cluster.get(
        Tombstones.retentionMs(
            cluster.admin(), settings.stateTopics(), new DescribeConfigsOptions()));
  }

  public List<Uuid> ids() {
    var topics = cluster.admin().describeTopics(settings.stateTopics()).topicNameValues();
    return settings.stateTopics().stream()
        .map(name -> cluster.get(topics.get(name)).topicId())
        .toList();
  }

  /** Returns whether a producer has lately used this transactional id here. */
  public boolean knowsProducer(String transactionalId) {
    return cluster.get(cluster.admin().listTransactions().all()).stream()
        .anyMatch(listed -> listed.transactionalId().equals(transactionalId));
  }

  /** Returns the age at which a state folder is deleted at the start, or -1 for never. */
  public long maxFolderAgeMs(long retentionMs) {
    Object given = new KafkaSettings(settings).streams().get(StateFolder.MAX_AGE);
    boolean isNumber = given != null && given.toString().matches("-?\\d+");
    return isNumber ? Long.parseLong(String.valueOf(given)) : Tombstones.safeAgeMs(retentionMs);
  }

  /** Compares the two ages with what they should be, once the topics exist. */
  List<Finding> examine() {
    try {
      return examine(retentionMs());
    } catch (ClusterException e) {
      if (e.getCause() instanceof UnknownTopicOrPartitionException) return List.of();
      throw e;
    }
  }

  public List<Finding> examine(long retentionMs) {
    List<Finding> findings = new ArrayList<>();
    String kept = Tombstones.RETENTION + " is " + retentionMs;
    if (retentionMs < LEAST_RETENTION_MS) {
      findings.add(
          Finding.warning(
              "state",
              kept + ", so an instance that is away for half as long rebuilds all its state",
              "for each of %s, run: kafka-configs.sh --bootstrap-server BROKER --alter --topic TOPIC --add-config %s=%s"
                  .formatted(
                      String.join(", ", settings.stateTopics()),
                      Tombstones.RETENTION,
                      ADVISED_RETENTION_MS)));
    }
    long maxAgeMs = maxFolderAgeMs(retentionMs);
    String both = kept + ", and " + StateFolder.MAX_AGE + " is " + maxAgeMs;
    if (maxAgeMs < 0 || maxAgeMs > Math.max(1, retentionMs)) {
      findings.add(
          Finding.warning(
              "state",
              both + ", so a state folder can outlast the deletions that it has missed",
              "remove streams." + StateFolder.MAX_AGE + ", and it is set to half the retention"));
    }
    return findings.isEmpty() ? List.of(Finding.ok("state", both)) : findings;
  }
}
