package io.muster.system.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;
import static org.awaitility.Awaitility.await;

import io.muster.checkers.internal.Guarantees;
import io.muster.client.ActiveJob;
import io.muster.client.Muster;
import io.muster.ops.GroupIds;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * A broker and two real instances, under clients that submit, work and read without a pause. Once
 * connected, the clients have the SDK's default patience.
 */
public final class BusyCluster implements AutoCloseable {
  private static final int PARTITIONS = 4;
  private static final int GROUPS = 6;

  private final Guarantees guarantees = new Guarantees(Node.PATIENCE.toMillis());
  private final List<Client> clients = new ArrayList<>();
  private final Brokers brokers;
  private final Fleet fleet;
  private Traffic traffic;

  public BusyCluster(Path folder) throws Exception {
    this(folder, KafkaRelease.CURRENT);
  }

  BusyCluster(Path folder, KafkaRelease release) throws Exception {
    brokers = new Brokers(folder, 1, release, Map.of());
    fleet = new Fleet(folder, brokers, PARTITIONS);
  }

  /** Starts everything, and returns once each group has finished a job. */
  public void start(Release release) {
    brokers.start();
    fleet.install(release);
    fleet.start();
    for (int number = 0; number < GROUPS; number++) clients.add(client(number));
    traffic = new Traffic(clients, 10, 1);
    traffic.allow(Integer.MAX_VALUE);
    awaitProgress();
  }

  /** Replaces instance 0 or 1. In between, the other one is seen to run every group. */
  public void restart(int place, Release release) {
    Node instance = fleet.nodes().get(place);
    instance.stop();
    awaitProgress();
    fleet.install(release);
    instance.start();
    instance.awaitReady();
    awaitProgress();
  }

  /** Waits until each group has finished another job. */
  public void awaitProgress() {
    List<Long> before = clients.stream().map(Client::completed).toList();
    for (int number = 0; number < GROUPS; number++) {
      long done = before.get(number);
      await().atMost(Node.PATIENCE).until(clients.get(number)::completed, now -> now > done);
    }
    fleet.nodes().forEach(Node::assertAlive);
  }

  /** Ends the load, and asserts that no call failed, no job is left and every checker passes. */
  public void finishAndCheck() throws Exception {
    traffic.close();
    for (Client client : clients) {
      int jobs = client.awaitReceipts().size();
      await().atMost(Node.PATIENCE).until(() -> client.completed() == jobs);
      client.close();
      assertThat(client.problems).isEmpty();
    }
    long nowMs = System.currentTimeMillis();
    brokers.read("muster.events", guarantees::event);
    assertThat(guarantees.finish(nowMs)).isEmpty();
    brokers.read("muster.rejected", op -> fail("an op was set aside as unreadable"));
  }

  Brokers brokers() {
    return brokers;
  }

  Fleet fleet() {
    return fleet;
  }

  public List<String> groupIds() {
    return clients.stream().map(client -> client.muster.groupId()).toList();
  }

  public String urls() {
    return fleet.urls(0);
  }

  /** Returns the key that owns the groups, and may found more. */
  public Path founderFile() {
    return fleet.founderFile();
  }

  /** Returns the settings that an operator's commands need. */
  public Map<String, String> settings() {
    return Map.of(
        "kafka.bootstrap.servers", brokers.addresses(),
        "topic.partitions", String.valueOf(PARTITIONS),
        "topic.replication", "1");
  }

  @Override
  public void close() {
    if (traffic != null) traffic.abandon();
    fleet.close();
    brokers.close();
    clients.forEach(Client::abandon);
  }

  private Client client(int number) {
    String name = "group " + number;
    Muster muster =
        Muster.builder(
                fleet.urls(number), fleet.founder(), GroupIds.of(fleet.founder().did(), name))
            .connectTimeout(Node.PATIENCE)
            .connect();
    muster.admin().create(name);
    muster.worker().concurrency(32).handle(RecordingWorker.KIND, ActiveJob::payload).start();
    return new Client(muster, guarantees);
  }
}
