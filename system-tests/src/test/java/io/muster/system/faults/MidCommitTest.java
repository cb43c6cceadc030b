package io.muster.system.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.muster.client.internal.ConnectOptions;
import io.muster.client.internal.transport.Frames;
import io.muster.client.internal.transport.HttpApi;
import io.muster.client.internal.transport.HttpTransport;
import io.muster.client.internal.transport.Outage;
import io.muster.client.internal.transport.Retrier;
import io.muster.client.internal.transport.Subscription;
import io.muster.client.internal.transport.Transport;
import io.muster.ops.internal.file.Folders;
import io.muster.ops.internal.kafka.Topics;
import java.nio.file.Path;
import java.time.Clock;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.MemberToRemove;
import org.apache.kafka.clients.admin.RemoveMembersFromConsumerGroupOptions;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/**
 * Instances of one busy cluster are lost with their offsets pending. Kafka's own time-outs are so
 * long here that work goes on only if Muster removes the member and aborts its transaction.
 */
@Tag("full")
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class MidCommitTest {
  private static final String NEVER = "900000";
  static final Release WITH_NO_TIME_OUT = withSessionTimeOut(NEVER);
  private static final Subscription OWN_EVENTS =
      new Subscription(false, "", 0, true, Subscription.View.EARLY);

  @TempDir(cleanup = CleanupMode.ON_SUCCESS)
  static Path folder;

  private static BusyCluster cluster;
  private static Fleet fleet;

  @BeforeAll
  static void start() throws Exception {
    cluster = new BusyCluster(folder);
    fleet = cluster.fleet();
    cluster.start(WITH_NO_TIME_OUT);
  }

  @AfterAll
  static void check() throws Exception {
    try (BusyCluster closing = cluster) {
      closing.finishAndCheck();
    }
  }

  @Test
  @Order(1)
  void aKilledInstanceIsRemovedOnce() throws Exception {
    for (Node instance : fleet.running()) {
      await()
          .atMost(Node.PATIENCE)
          .until(() -> fleet.metric(instance, "muster_instances_watched") == 1);
    }

    freezeOwner(cluster.groupIds().get(0)).kill();

    awaitTakeover("SIGKILL");
    assertThat(fleet.metric(fleet.running().get(0), "muster_instances_removed_total")).isEqualTo(1);
  }

  @Test
  @Order(2)
  void anInstanceComesBackUnderItsNameWithoutItsState() throws Exception {
    while (fleet.running().size() > 1) fleet.running().get(1).stop();
    Node lone = freezeOwner(cluster.groupIds().get(0));
    lone.kill();
    Folders.delete(fleet.stateOf(lone));

    lone.start();

    awaitTakeover("the start");
  }

  @Test
  @Order(3)
  void aPausedInstanceIsLeftToItsSessionTimeOut_andRejoins() throws Exception {
    while (fleet.running().size() > 1) fleet.running().get(1).stop();
    Node survivor = fleet.running().get(0);
    double removed = fleet.metric(survivor, "muster_instances_removed_total");
    Node paused = fleet.nodes().get(1 - fleet.nodes().indexOf(survivor));
    fleet.install(withSessionTimeOut("6000"));
    paused.start();

    String groupId = awaitGroupOf(paused);
    await()
        .atMost(Node.PATIENCE)
        .until(() -> fleet.metric(survivor, "muster_instances_watched") == 1);
    try (Transport transport = transportTo(survivor, groupId);
        Frames relayed =
            await()
                .atMost(Node.PATIENCE)
                .ignoreException(Outage.class)
                .until(() -> transport.open(OWN_EVENTS), Objects::nonNull)) {

      assertThat(freezeOwner(groupId)).isSameAs(paused);

      // A relay that merely timed out would have broken the connection.
      assertThatThrownBy(
              () -> {
                while (relayed.next() != null) {}
              })
          .isInstanceOf(Outage.class);
      assertThat(relayed.endedCleanly()).isTrue();
    }
    cluster.brokers().awaitCommits();
    assertThat(fleet.metric(survivor, "muster_instances_removed_total")).isEqualTo(removed);
    paused.signal("CONT");
    awaitGroupOf(paused);
    cluster.awaitProgress();
  }

  @Test
  @Order(4)
  void anInstanceThatWasRemovedByMistakeRejoins() throws Exception {
    String groupId = cluster.groupIds().get(0);
    Node owner = freezeOwner(groupId);
    String name =
        cluster
            .brokers()
            .readerOf("muster.service", fleet.partitionOf(groupId, "muster.ops"))
            .orElseThrow();
    try (Admin admin = Admin.create(Map.of("bootstrap.servers", cluster.brokers().addresses()))) {
      var members = new RemoveMembersFromConsumerGroupOptions(List.of(new MemberToRemove(name)));
      admin.removeMembersFromConsumerGroup("muster.service", members).all().get();
    }

    owner.signal("CONT");

    awaitGroupOf(owner);
    cluster.awaitProgress();
  }

  private static Release withSessionTimeOut(String ms) {
    return (home, environment, args) -> {
      Map<String, String> patient = new HashMap<>(environment);
      patient.put("MUSTER_KAFKA_SESSION_TIMEOUT_MS", ms);
      patient.put("MUSTER_STREAMS_PRODUCER_TRANSACTION_TIMEOUT_MS", NEVER);
      patient.put("MUSTER_STREAMS_CONSUMER_DEFAULT_API_TIMEOUT_MS", NEVER);
      return Release.CURRENT.start(home, patient, args);
    };
  }

  private static Transport transportTo(Node instance, String groupId) {
    String url = fleet.urlOf(instance);
    ConnectOptions options =
        new ConnectOptions(
            url,
            fleet.founder(),
            groupId,
            Map.of(),
            new Topics("muster"),
            null,
            null,
            null,
            Clock.systemUTC(),
            Node.PATIENCE,
            Node.PATIENCE,
            true);
    Retrier retrier = new Retrier(Node.PATIENCE, Node.PATIENCE);
    return new HttpTransport(new HttpApi(url, options, retrier), retrier, true);
  }

  private static Node freezeOwner(String groupId) throws Exception {
    return new CommitWindow(cluster.brokers(), fleet).freezeOwner(groupId);
  }

  private static void awaitTakeover(String since) throws Exception {
    long startNanos = System.nanoTime();
    cluster.brokers().awaitCommits();
    System.out.printf(
        "From %s to a commit on every partition: %.1f s%n",
        since, (System.nanoTime() - startNanos) / 1e9);
    cluster.awaitProgress();
  }

  private static String awaitGroupOf(Node instance) {
    return await()
        .atMost(Node.PATIENCE)
        .until(() -> groupOf(instance), Optional::isPresent)
        .orElseThrow();
  }

  private static Optional<String> groupOf(Node instance) throws Exception {
    for (String groupId : cluster.groupIds()) {
      if (fleet.ownerOf(groupId).equals(Optional.of(instance))) return Optional.of(groupId);
    }
    return Optional.empty();
  }
}
