package io.muster.system.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.muster.testkit.TestBroker;
import io.muster.topology.internal.cluster.Cluster;
import io.muster.topology.internal.config.Settings;
import io.muster.topology.internal.failover.AbandonedTransactions;
import io.muster.topology.internal.failover.OtherInstances;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.TransactionState;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What one instance does to another that is alive, when the network between them fails. */
@Tag("full")
class FalseAlarmsTest {
  private final String group = "alarms-" + UUID.randomUUID();
  private final String servers = TestBroker.shared().bootstrapServers();

  @AutoClose
  private final Cluster cluster =
      new Cluster(Settings.of(Map.of("kafka.bootstrap.servers", servers)));

  @AutoClose private FakeInstance a;
  @AutoClose private FakeInstance b;

  @BeforeEach
  void join() throws Exception {
    cluster.get(cluster.admin().createTopics(List.of(new NewTopic(group, 2, (short) 1))).all());
    a = new FakeInstance(group, "a");
    b = new FakeInstance(group, "b");
    awaitBoth();
  }

  @Test
  void aFirewallThatRefusesCostsOneRemoval_howeverOftenItComesBack() throws Exception {
    try (Watcher watcher = new Watcher(a, b).armed()) {
      String before = b.memberId();

      b.closePort();

      until(() -> watcher.removed() == 1 && !b.memberId().equals(before));
      awaitBoth();
      String rejoined = b.memberId();
      watcher.letLook();
      b.openPort();
      watcher.letLook();
      assertThat(watcher.watched()).isZero();
      assertThat(watcher.meters.counter("muster.instances.removed", "cause", "refused").count())
          .isOne();
      assertThat(b.memberId()).isEqualTo(rejoined);
    }
  }

  @Test
  void silenceCostsOneRemoval_andTheAddressIsThenLeftAlone() throws Exception {
    try (Watcher watcher = new Watcher(a, b).armed()) {
      String before = b.memberId();

      b.silencePort();
      until(() -> watcher.removed() == 1);
      b.closePort();
      b.openPort();

      until(() -> !b.memberId().equals(before));
      awaitBoth();
      watcher.letLook();
      assertThat(watcher.watched()).isZero();
      assertThat(watcher.meters.counter("muster.instances.removed", "cause", "silent").count())
          .isOne();
    }
  }

  @Test
  void twoThatEachThinkTheOtherDeadBothGoOn() throws Exception {
    try (Watcher ofB = new Watcher(a, b);
        Watcher ofA = new Watcher(b, a).armed()) {
      ofB.armed();

      a.closePort();
      b.closePort();

      until(() -> ofA.removed() + ofB.removed() > 0);
      ofA.letLook();
      awaitBoth();
      assertThat(List.of(ofA, ofB)).allMatch(it -> it.removed() <= 1 && it.watched() == 0);
    }
  }

  @Test
  void anInstanceThatGoesOnCommittingIsNotRemoved() throws Exception {
    b.keepCommitting();
    try (Watcher watcher = new Watcher(a, b).armed()) {
      String before = b.memberId();

      b.silencePort();

      until(() -> watcher.watched() == 0);
      assertThat(watcher.removed()).isZero();
      assertThat(b.memberId()).isEqualTo(before);
    }
  }

  @Test
  void anAddressThatNeverAnsweredIsNoEvidence() throws Exception {
    String before = b.memberId();
    b.closePort();

    try (Watcher watcher = new Watcher(a, b)) {
      watcher.letLook();

      assertThat(watcher.removed()).isZero();
      assertThat(b.memberId()).isEqualTo(before);
    }
  }

  @Test
  void aMembersTransactionStays_andThatOfAFormerThreadOfItsProcessIsAborted() {
    String former = b.process + "-2";
    try (var ofMember = openTransaction(b.process + "-1");
        var unused = openTransaction(former);
        AbandonedTransactions abandoned = new AbandonedTransactions(cluster, group)) {
      abandoned.start();

      until(
          () -> {
            abandoned.lookSoon();
            var found = cluster.admin().describeTransactions(List.of(former)).description(former);
            return found.get().state() != TransactionState.ONGOING;
          });

      ofMember.commitTransaction();
    }
  }

  private KafkaProducer<String, String> openTransaction(String id) {
    Map<String, Object> settings =
        Map.of(
            "bootstrap.servers",
            servers,
            "transactional.id",
            id,
            "transaction.timeout.ms",
            900_000);
    var producer = new KafkaProducer<>(settings, new StringSerializer(), new StringSerializer());
    producer.initTransactions();
    producer.beginTransaction();
    var unused = producer.send(new ProducerRecord<>(group, "open"));
    producer.flush();
    return producer;
  }

  private void awaitBoth() {
    until(() -> a.partitions().size() == 1 && b.partitions().size() == 1);
  }

  private static void until(Callable<Boolean> condition) {
    await().atMost(Node.PATIENCE).pollInterval(Duration.ofMillis(50)).until(condition);
  }

  private final class Watcher implements AutoCloseable {
    final MeterRegistry meters = new SimpleMeterRegistry();
    private final AtomicInteger rollCalls = new AtomicInteger();
    private final OtherInstances others;

    Watcher(FakeInstance self, FakeInstance other) {
      others = new OtherInstances(cluster, group, self.name, 6_000, meters, gone -> {});
      others.start(
          () -> {
            rollCalls.incrementAndGet();
            return Map.of(other.address(), other.partitions());
          });
    }

    Watcher armed() {
      until(() -> watched() == 1);
      return this;
    }

    /** Waits for more roll calls than it takes to start a watch and to act on a refusal. */
    void letLook() {
      int before = rollCalls.get();
      until(() -> rollCalls.get() > before + 3);
    }

    double watched() {
      return meters.get("muster.instances.watched").gauge().value();
    }

    double removed() {
      return meters.get("muster.instances.removed").counters().stream()
          .mapToDouble(Counter::count)
          .sum();
    }

    @Override
    public void close() {
      others.close();
    }
  }
}
