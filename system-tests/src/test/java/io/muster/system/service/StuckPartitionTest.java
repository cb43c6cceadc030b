package io.muster.system.service;

import static io.muster.system.service.Ops.schedule;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Receipt;
import io.muster.system.faults.BrokerLink;
import io.muster.system.faults.FetchBrake;
import io.muster.system.faults.ForeignTransaction;
import io.muster.testkit.TestBroker;
import io.muster.testkit.TestService;
import io.muster.topology.internal.cluster.Doctor;
import io.muster.topology.internal.cluster.Finding;
import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Settings;
import java.io.File;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.utils.Utils;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A partition that makes no progress shows, with its cause, and goes on when the cause ends. */
@Tag("full")
class StuckPartitionTest {
  private final String brokers = TestBroker.shared().bootstrapServers();
  @AutoClose private TestService service;
  @AutoClose private Kafka kafka;
  private Settings settings;
  private Http http;
  private Symptoms symptoms;

  @Test
  void transactionsOfOtherApplicationsAreNamedAndLeaveOtherPartitionsInService() {
    start(Map.of("topic.partitions", "4"));
    Http healthy = Symptoms.groupOn(service, 3);
    String id = "billing-" + UUID.randomUUID();
    VerifiedOp waiting;
    try (var onOps = new ForeignTransaction(brokers, id, ops());
        var onEvents =
            new ForeignTransaction(
                brokers, id + "-e", new TopicPartition(settings.topics().events(), 1));
        var onChangelog =
            new ForeignTransaction(
                brokers, id + "-c", new TopicPartition(settings.changelogTopic(), 2))) {
      waiting = publish();

      symptoms.awaitCause(
          0,
          "open_transaction",
          "at a lag of 2: transaction \"" + id + "\" of producer",
          "partition 1: no progress",
          "transactions: transaction \"" + id + "-c\"",
          "abort --topic " + settings.topics().ops() + " --partition 0 --start-offset 1");
      symptoms.awaitStalls(Map.of(0, "open_transaction", 1, "open_transaction"));
      await()
          .atMost(Http.PATIENCE)
          .untilAsserted(
              () ->
                  assertThat(http.text("/metrics").lines())
                      .filteredOn(
                          line ->
                              line.startsWith("muster_transaction_open_seconds")
                                  && line.contains(id))
                      .hasSize(3));
      assertThat(http.metric("muster_ops_lag")).isEqualTo(2);
      assertThat(symptoms.toldToMembers()).contains("open_transaction");
      assertThat(symptoms.readiness()).isEqualTo(200);
      healthy.apply(schedule("elsewhere", "k"));
      assertThat(new Symptoms(healthy, service.settings()).toldToMembers()).isEmpty();
    }
    assertRecovers(waiting);
  }

  @Test
  void abortedRecordsAreNoOpsThatWait() {
    start(Map.of("stuck.after", "6s"));
    new ForeignTransaction(brokers, "aborting-" + UUID.randomUUID(), ops()).close();

    assertThat(Doctor.examine(settings))
        .contains(Finding.ok("progress", "no partition is stuck; ops still to apply: 0"));
    await().atMost(Http.PATIENCE).until(() -> http.metric("muster_ops_lag") == 0);
    assertThat(symptoms.stalls()).isEmpty();
  }

  @Test
  void aBacklogThatDrainsIsNotStuck() {
    start(Map.of("stuck.after", "4s", "streams.consumer.max.poll.records", "1"));
    try (var unused = FetchBrake.onOps(ops(), Duration.ofMillis(100))) {
      kafka.publish(IntStream.range(0, 55).mapToObj(i -> http.ops().byOwner(Ops.noop())).toList());
      await().atMost(Http.PATIENCE).until(() -> http.metric("muster_ops_lag") > 0);
      assertThat(symptoms.problems()).isEmpty();
      await()
          .atMost(Http.PATIENCE)
          .failFast(() -> !symptoms.stalls().isEmpty())
          .until(() -> http.metric("muster_ops_lag") == 0);
    }
  }

  @Test
  void aThreadThatKeepsDying() throws Exception {
    start(Map.of());
    limitEvents(100);
    VerifiedOp waiting = publish();

    symptoms.awaitCause(0, "thread_failing", "RecordTooLargeException");

    limitEvents(KafkaSettings.MAX_BATCH_BYTES);
    assertRecovers(waiting);
  }

  @Test
  void aThreadThatHangs() {
    start(Map.of());
    VerifiedOp waiting;
    try (var unused = FetchBrake.onOps(ops(), Http.PATIENCE)) {
      waiting = publish();
      symptoms.awaitCause(0, "thread_hung", "is in " + FetchBrake.class.getName());
    }
    assertRecovers(waiting);
  }

  @Test
  void aRestoreThatStandsStillAndThenAPartitionThatNobodyOwns() throws Exception {
    start(Map.of());
    service.stop();
    Utils.delete(new File(service.settings().get("state.dir")));
    VerifiedOp waiting = publish();
    assertThat(symptoms.problems())
        .singleElement()
        .asString()
        .contains("partition 0", "no instance has it", "start an instance");

    CompletableFuture<Void> started;
    try (var unused =
        FetchBrake.onRestores(new TopicPartition(settings.changelogTopic(), 0), Http.PATIENCE)) {
      started = CompletableFuture.runAsync(service::restart);
      await().atMost(Http.PATIENCE).ignoreExceptions().until(() -> symptoms.readiness() == 503);
      symptoms.awaitCause(0, "restore_stalled", "its state is being rebuilt");
    }
    started.join();
    assertRecovers(waiting);
  }

  @Test
  void aCutConnectionToTheBrokers() throws Exception {
    try (BrokerLink link = new BrokerLink(brokers)) {
      start(Map.of("kafka.bootstrap.servers", link.bootstrapServers()));
      Map<String, String> direct = new HashMap<>(service.settings());
      direct.put("kafka.bootstrap.servers", brokers);
      link.cut();
      VerifiedOp waiting = publish();

      new Symptoms(http, direct).awaitCause(0, "kafka_unreachable", "at a lag of 1");
      assertThat(symptoms.readiness()).isEqualTo(503);

      link.mend();
      assertRecovers(waiting);
      service.stop();
    }
  }

  private void start(Map<String, String> given) {
    Map<String, String> all = new HashMap<>(Symptoms.QUICK);
    all.put("topic.partitions", "1");
    all.put(FetchBrake.SETTING, FetchBrake.class.getName());
    all.putAll(given);
    service = TestService.start(all);
    settings = Settings.of(service.settings());
    kafka = new Kafka(settings.topics());
    http = Symptoms.groupOn(service, 0);
    symptoms = new Symptoms(http, service.settings());
  }

  private VerifiedOp publish() {
    VerifiedOp op = http.ops().byOwner(schedule("waiting", "k"));
    kafka.publish(List.of(op));
    return op;
  }

  private void assertRecovers(VerifiedOp waiting) {
    assertThat(kafka.receipt(waiting).getStatus()).isEqualTo(Receipt.Status.APPLIED);
    symptoms.awaitStalls(Map.of());
    await().atMost(Http.PATIENCE).until(() -> http.text("/readyz").equals("ready\n"));
  }

  private TopicPartition ops() {
    return new TopicPartition(settings.topics().ops(), 0);
  }

  private void limitEvents(int bytes) throws Exception {
    try (Admin admin = Kafka.admin()) {
      ConfigResource events =
          new ConfigResource(ConfigResource.Type.TOPIC, settings.topics().events());
      ConfigEntry limit = new ConfigEntry("max.message.bytes", Integer.toString(bytes));
      admin
          .incrementalAlterConfigs(
              Map.of(events, List.of(new AlterConfigOp(limit, AlterConfigOp.OpType.SET))))
          .all()
          .get();
      await()
          .atMost(Http.PATIENCE)
          .until(
              () ->
                  admin
                      .describeConfigs(List.of(events))
                      .all()
                      .get()
                      .get(events)
                      .get(limit.name())
                      .value()
                      .equals(limit.value()));
    }
  }
}
