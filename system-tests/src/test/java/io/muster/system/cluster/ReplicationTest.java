package io.muster.system.cluster;

import static io.muster.topology.internal.cluster.Finding.Level.PROBLEM;
import static io.muster.topology.internal.cluster.Finding.Level.WARNING;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.ops.internal.kafka.Topics;
import io.muster.system.faults.Brokers;
import io.muster.system.faults.KafkaRelease;
import io.muster.topology.internal.cluster.Cluster;
import io.muster.topology.internal.cluster.ClusterSetup;
import io.muster.topology.internal.cluster.Finding;
import io.muster.topology.internal.config.Settings;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the doctor says of replicas, on three brokers whose transaction log has only two. */
@Tag("full")
class ReplicationTest {
  private static final Map<String, String> THIN_LOG =
      Map.of("transaction.state.log.replication.factor", "2", "transaction.state.log.min.isr", "1");

  @TempDir private Path folder;

  @Test
  void everyTopicAndKafkasOwnLogsAreHeldToTheSetting() throws Exception {
    try (Brokers brokers = new Brokers(folder, 3, KafkaRelease.CURRENT, THIN_LOG);
        TopicAdmin kafka = new TopicAdmin(brokers.addresses())) {
      brokers.start();
      Trial safe = Trial.on(brokers.addresses()).with("topic.replication", 3);
      assertThat(safe.doctor(PROBLEM))
          .singleElement()
          .asString()
          .startsWith("__transaction_state")
          .contains("2 replicas");

      Trial thin = Trial.on(brokers.addresses());
      Trial raised = thin.with("topic.replication", 3);
      prepare(thin);
      assertThat(thin.doctor(PROBLEM)).isEmpty();
      // An installation that has run like this goes on running.
      raised.start().close();
      assertThat(raised.doctor(PROBLEM))
          .filteredOn(it -> it.contains("and topic.replication is 3"))
          .map(it -> it.substring(0, it.indexOf(':')))
          .contains(thin.topics().ops(), thin.topics().events(), thin.changelog())
          .contains(thin.topics().roster(), thin.topics().groups(), thin.topics().rejected())
          .contains("__transaction_state")
          .doesNotContain("__consumer_offsets");

      prepare(safe);
      Topics topics = safe.topics();
      kafka.set(topics.events(), "min.insync.replicas", "1");
      kafka.set(topics.roster(), "min.insync.replicas", "3");
      brokers.kill(2);
      awaitFinding(safe, PROBLEM, topics.roster() + ": partition 0 takes no writes");
      assertThat(safe.doctor(WARNING))
          .anyMatch(it -> it.startsWith(topics.events() + ": min.insync.replicas is 1, not 2"))
          .anyMatch(it -> it.startsWith(topics.roster() + ": min.insync.replicas is 3, not 2"))
          .anyMatch(it -> it.startsWith(topics.ops() + ": partition 0 has 2 of 3 replicas in sync"))
          .anyMatch(it -> it.startsWith("__consumer_offsets: min.insync.replicas is 1, not 2"));
      assertThat(safe.doctor(PROBLEM)).noneMatch(it -> it.contains("offsets.topic.replication"));
    }
  }

  private static void prepare(Trial trial) {
    Settings settings = Settings.of(trial.settings());
    try (Cluster cluster = new Cluster(settings)) {
      ClusterSetup.prepare(cluster, settings);
    }
  }

  private static void awaitFinding(Trial trial, Finding.Level level, String start) {
    TopicAdmin.patiently()
        .untilAsserted(() -> assertThat(trial.doctor(level)).anyMatch(it -> it.startsWith(start)));
  }
}
