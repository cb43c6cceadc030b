package io.muster.system.service;

import static io.muster.system.service.Ops.schedule;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.embedded.EmbeddedBroker;
import io.muster.ops.internal.kafka.Topics;
import io.muster.proto.Job;
import io.muster.system.faults.Jvms;
import io.muster.testkit.TestService;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.NewPartitionReassignment;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The second of two brokers holds some output partitions, and stops. */
@Tag("full")
class UnavailableTopicTest {
  @TempDir Path folder;

  @Test
  void anOutputThatHasNoLeaderOrTooFewReplicasIsNamed() throws Exception {
    List<Integer> ports = Jvms.freePorts(3);
    String voter = "1@127.0.0.1:" + ports.get(2);
    Map<String, String> controller =
        Map.of(
            "controller.quorum.voters",
            voter,
            "listeners",
            "PLAINTEXT://127.0.0.1:%d,CONTROLLER://127.0.0.1:%d"
                .formatted(ports.get(0), ports.get(2)));
    try (EmbeddedBroker first =
            EmbeddedBroker.start(folder.resolve("1"), ports.get(0), controller);
        Admin admin =
            Admin.create(Map.<String, Object>of("bootstrap.servers", first.bootstrapServers()));
        TestService service =
            TestService.start(
                Map.of("stuck.after", "2s", "kafka.bootstrap.servers", first.bootstrapServers()))) {
      Http offline = Symptoms.groupOn(service, 0);
      Http underReplicated = Symptoms.groupOn(service, 1);
      String events = new Topics(service.topicPrefix()).events();
      try (EmbeddedBroker unused = second(ports.get(1), voter)) {
        place(admin, events);
      }
      for (Http group : List.of(offline, underReplicated)) {
        byte[] op = group.ops().byOwner(schedule("waiting", "k")).signed().toByteArray();
        assertThat(group.post(op, "?wait=none").statusCode()).isEqualTo(202);
      }

      Symptoms symptoms = new Symptoms(offline, service.settings());
      symptoms.awaitCause(
          0,
          "topic_unavailable",
          events + "-0 has no leader among brokers [2]",
          events + "-1 is in sync on 1 of brokers [1, 2], and min.insync.replicas is 2");

      try (EmbeddedBroker unused = second(ports.get(1), voter)) {
        symptoms.awaitStalls(Map.of());
        assertThat(offline.job("waiting").getState()).isEqualTo(Job.State.PENDING);
        assertThat(underReplicated.job("waiting").getState()).isEqualTo(Job.State.PENDING);
        service.stop();
      }
    }
  }

  /** It joins the first one's cluster by starting on a copy of that one's identity. */
  private EmbeddedBroker second(int port, String voter) throws IOException {
    Path identity = Files.createDirectories(folder.resolve("2/logs")).resolve("meta.properties");
    if (!Files.exists(identity)) {
      String firsts = Files.readString(folder.resolve("1/logs/meta.properties"));
      Files.writeString(
          identity, firsts.replace("node.id=1", "node.id=2").replaceAll("directory\\.id=.*", ""));
    }
    return EmbeddedBroker.start(
        folder.resolve("2"),
        port,
        Map.of(
            "node.id",
            "2",
            "process.roles",
            "broker",
            "controller.quorum.voters",
            voter,
            "listeners",
            "PLAINTEXT://127.0.0.1:" + port));
  }

  private static void place(Admin admin, String events) throws Exception {
    admin
        .alterPartitionReassignments(
            Map.of(
                new TopicPartition(events, 0),
                    Optional.of(new NewPartitionReassignment(List.of(2))),
                new TopicPartition(events, 1),
                    Optional.of(new NewPartitionReassignment(List.of(1, 2)))))
        .all()
        .get();
    await()
        .atMost(Http.PATIENCE)
        .until(() -> admin.listPartitionReassignments().reassignments().get().isEmpty());
    AlterConfigOp two =
        new AlterConfigOp(new ConfigEntry("min.insync.replicas", "2"), AlterConfigOp.OpType.SET);
    admin
        .incrementalAlterConfigs(
            Map.of(new ConfigResource(ConfigResource.Type.TOPIC, events), List.of(two)))
        .all()
        .get();
  }
}
