package io.muster.system.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.muster.cli.Shell;
import io.muster.client.ActiveJob;
import io.muster.client.Muster;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.system.cluster.TopicAdmin;
import io.muster.testkit.TestService;
import io.muster.topology.internal.cluster.Doctor;
import io.muster.topology.internal.cluster.Finding;
import io.muster.topology.internal.config.Settings;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.admin.Admin;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The line between a broker that is too old and one that is not. */
@Tag("full")
class BrokerReleaseTest {
  private static final String[] REFUSAL = {"broker 0 is Kafka 3.5", "needs Kafka 3.6 or later"};

  @TempDir Path folder;

  @Test
  void theLastReleaseBeforeIsRefusedByNameAndNothingIsCreated() throws Exception {
    try (Brokers brokers = new Brokers(folder, 1, KafkaRelease.V3_5, Map.of());
        Admin admin = Admin.create(Map.of("bootstrap.servers", brokers.addresses()))) {
      brokers.start();
      SigningKey key = SigningKey.generate();

      assertThatThrownBy(() -> startOn(brokers.addresses()).close())
          .hasMessageContainingAll(REFUSAL);
      assertThat(new Shell(folder).run("doctor", "--kafka", brokers.addresses()).fails(1).out())
          .contains(REFUSAL);
      try (Muster muster =
          Muster.connect("kafka://" + brokers.addresses(), key, GroupIds.of(key.did(), "g"))) {
        assertThatThrownBy(() -> muster.admin().create("g")).hasMessageContainingAll(REFUSAL);
      }
      assertThat(admin.listTopics().names().get()).isEmpty();
    }
  }

  @Test
  void theFirstReleaseRunsAJobUnderZooKeeperToo() throws Exception {
    List<Integer> ports = Jvms.freePorts(2);
    String address = "127.0.0.1:" + ports.get(1);
    String keeper =
        """
        dataDir=keeper
        clientPortAddress=127.0.0.1
        clientPort=%s
        admin.enableServer=false
        """;
    String broker =
        """
        zookeeper.connect=127.0.0.1:%s
        zookeeper.connection.timeout.ms=120000
        listeners=PLAINTEXT://%s
        log.dirs=logs
        offsets.topic.replication.factor=1
        offsets.topic.num.partitions=1
        transaction.state.log.replication.factor=1
        transaction.state.log.num.partitions=1
        transaction.state.log.min.isr=1
        group.initial.rebalance.delay.ms=0
        log.cleaner.dedupe.buffer.size=16777216
        """;
    try (Node zooKeeper =
            start(
                "org.apache.zookeeper.server.ZooKeeperServerMain", keeper.formatted(ports.get(0)));
        Node kafka = start("kafka.Kafka", broker.formatted(ports.get(0), address));
        Admin admin = Admin.create(Map.of("bootstrap.servers", address))) {
      TopicAdmin.patiently()
          .failFast(() -> List.of(zooKeeper, kafka).forEach(Node::assertAlive))
          .ignoreExceptions()
          .until(() -> !admin.describeCluster().nodes().get().isEmpty());

      try (TestService service = startOn(address);
          Muster owner =
              Muster.connect(
                  service.url(), service.founder(), GroupIds.of(service.founder().did(), "g"))) {
        owner.admin().create("g");
        owner.worker().handle("echo", ActiveJob::payload).start();

        assertThat(owner.submit("echo", "hi".getBytes(UTF_8)).result().get(2, TimeUnit.MINUTES))
            .asString(UTF_8)
            .isEqualTo("hi");
        assertThat(Doctor.examine(Settings.of(service.settings())))
            .noneMatch(finding -> finding.level() == Finding.Level.PROBLEM);
      }
    }
  }

  private Node start(String main, String settings) throws Exception {
    Path home = Files.createDirectory(folder.resolve(main));
    String file = Files.writeString(home.resolve("settings.properties"), settings).toString();
    String classPath = KafkaRelease.V3_6.brokerClassPath();
    Node node = new Node(() -> Jvms.start(home, Map.of(), classPath, main, file), () -> true);
    node.start();
    return node;
  }

  private static TestService startOn(String brokers) {
    return TestService.start(Map.of("kafka.bootstrap.servers", brokers));
  }
}
