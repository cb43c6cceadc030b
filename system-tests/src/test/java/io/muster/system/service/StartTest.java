package io.muster.system.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.muster.cli.Finished;
import io.muster.cli.Shell;
import io.muster.ops.internal.kafka.Topics;
import io.muster.server.internal.Service;
import io.muster.server.internal.StartException;
import io.muster.testkit.TestBroker;
import io.muster.topology.internal.cluster.Doctor;
import io.muster.topology.internal.cluster.Finding;
import io.muster.topology.internal.config.Settings;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.utils.Utils;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** What the service checks before it starts, and what {@code muster doctor} says of the same. */
@ExtendWith(Shared.class)
class StartTest {
  @TempDir private Path folder;
  @AutoClose private final Admin admin = Kafka.admin();
  private final Topics topics = new Topics("start-" + UUID.randomUUID());

  @Test
  void aWrongTimestampTypeIsRefusedWithTheFix() throws Exception {
    admin.createTopics(List.of(new NewTopic(topics.ops(), 2, (short) 1))).all().get();

    assertRefused(Map.of(), "--add-config message.timestamp.type=LogAppendTime");
  }

  @Test
  void aWrongCleanUpPolicyIsRefusedWithTheFix() throws Exception {
    admin.createTopics(List.of(new NewTopic(topics.roster(), 2, (short) 1))).all().get();

    assertRefused(Map.of(), "--topic " + topics.roster() + " --add-config cleanup.policy=compact");
  }

  @Test
  void aChangedPartitionCountIsRefused() {
    Map<String, String> changed =
        Map.of("topic.prefix", Shared.SERVICE.topicPrefix(), "topic.partitions", "3");

    assertRefused(changed, "it has 2 partitions, and topic.partitions is 3");
  }

  @Test
  void theDefaultReplicationNeedsThreeBrokers() {
    assertRefused(Map.of("topic.replication", ""), "add brokers, or lower topic.replication");
  }

  @Test
  void aBrokenLoginIsReportedWithoutItsPassword() {
    Settings settings =
        settings(
            Map.of(
                "kafka.security.protocol", "SASL_PLAINTEXT",
                "kafka.sasl.mechanism", "PLAIN",
                "kafka.sasl.jaas.config",
                    "some.LoginModule required username=a password=open sesame;"));

    assertThatThrownBy(() -> Service.start(settings))
        .hasMessageContaining("kafka.sasl.jaas.config")
        .satisfies(e -> assertThat(Utils.stackTrace(e)).doesNotContain("sesame"));
  }

  @Test
  void theDoctorPassesAWorkingClusterAndCreatesNothing() throws Exception {
    List<Finding> running = Doctor.examine(Settings.of(Shared.SERVICE.settings()));
    List<Finding> fresh = Doctor.examine(settings(Map.of()));

    assertThat(running)
        .filteredOn(it -> it.level() != Finding.Level.OK)
        .extracting(Finding::subject)
        .containsExactly("topic.replication");
    assertThat(fresh).noneMatch(it -> it.level() == Finding.Level.PROBLEM);
    assertThat(admin.listTopics().names().get()).doesNotContain(topics.ops());
  }

  @Test
  void theDoctorCommandExitsWithOneAndPrintsTheFix() {
    Shell shell = new Shell(folder);
    String brokers = TestBroker.shared().bootstrapServers();
    String prefix = "topic.prefix=" + topics.prefix();

    Finished unsafe = shell.run("doctor", "--kafka", brokers, "--set", prefix);

    assertThat(unsafe.fails(1, "8 problems").out()).contains("problem", "lower topic.replication");
    assertThat(
            shell
                .run(
                    "doctor",
                    "--kafka",
                    brokers,
                    "--set",
                    prefix,
                    "--set",
                    "topic.replication=1",
                    "--json")
                .ok()
                .column("level"))
        .containsOnly("OK", "WARNING");
    shell.run("doctor", "--set", "topic.prefx=a").fails(2, "did you mean topic.prefix?");
  }

  private void assertRefused(Map<String, String> changes, String advice) {
    Settings settings = settings(changes);
    await()
        .pollDelay(Duration.ZERO)
        .atMost(Http.PATIENCE)
        .untilAsserted(
            () ->
                assertThat(Doctor.examine(settings))
                    .anyMatch(
                        it ->
                            it.level() == Finding.Level.PROBLEM && it.sentence().contains(advice)));
    assertThatThrownBy(() -> Service.start(settings).close())
        .isInstanceOf(StartException.class)
        .hasMessageContaining(advice);
  }

  private Settings settings(Map<String, String> changes) {
    Map<String, String> all = new HashMap<>(Shared.SERVICE.settings());
    all.putAll(
        Map.of("topic.prefix", topics.prefix(), "http.port", "0", "state.dir", folder.toString()));
    all.putAll(changes);
    return Settings.of(all);
  }
}
