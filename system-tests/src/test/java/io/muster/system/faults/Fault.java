package io.muster.system.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.client.Muster;
import io.muster.ops.internal.file.Folders;
import io.muster.proto.Op;
import io.muster.proto.Receipt;
import io.muster.proto.SignedOp;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** What the run does to its processes. Each fault ends with everything running again. */
enum Fault {
  KILL_INSTANCE,
  PAUSE_INSTANCE,
  DELETE_STATE(3),
  KILL_AFTER_ANSWER,
  PAUSE_AFTER_ANSWER,
  DELETE_STATE_AFTER_ANSWER(3),
  KILL_IN_COMMIT,
  KILL_IN_UPGRADE(3),
  STALE_STATE(1),
  FULL_DISK(3),
  CUT_CONNECTION(4),
  KILL_WORKER,
  PAUSE_WORKER,
  ADD_OR_REMOVE_INSTANCE,
  RESTART_BROKER,
  FAST_CLOCK,
  SLOW_CLOCK;

  /** Longer than the session time-out, and than a lease. */
  private static final Duration PAUSE = Duration.ofSeconds(7);

  private static final int LONGEST_DOWNTIME_MS = 2_000;

  private final int mostTimes;

  Fault() {
    this(Integer.MAX_VALUE);
  }

  /** For a sort that is slow, costs more with each job that has run, or uses up a group. */
  Fault(int mostTimes) {
    this.mostTimes = mostTimes;
  }

  /** All that a fault can reach. */
  record Targets(
      Brokers brokers,
      Fleet fleet,
      List<Node> workers,
      List<Client> clients,
      AnswerWindow window,
      Hosts hosts,
      ClockSteps clocks,
      StaleReturn staleReturn) {}

  /** Returns faults in a seeded order, in which every sort comes before any comes again. */
  static List<Fault> plan(Set<Fault> sorts, int count, Random random) {
    List<Fault> plan = new ArrayList<>();
    while (plan.size() < count) {
      List<Fault> round = new ArrayList<>(EnumSet.copyOf(sorts));
      round.removeIf(sort -> Collections.frequency(plan, sort) == sort.mostTimes);
      assertThat(round).as("sorts left after %d faults of %s", plan.size(), sorts).isNotEmpty();
      Collections.shuffle(round, random);
      plan.addAll(round);
    }
    return plan.subList(0, count);
  }

  void inflict(Targets targets, Random random) throws Exception {
    Brokers brokers = targets.brokers();
    Fleet fleet = targets.fleet();
    Client client = pick(targets.clients(), random);
    String groupId = client.groupId();
    Duration downtime = Duration.ofMillis(random.nextInt(LONGEST_DOWNTIME_MS));
    switch (this) {
      case KILL_INSTANCE -> restart(pick(fleet.running(), random), downtime);
      case PAUSE_INSTANCE -> pauseInstance(pick(fleet.running(), random), brokers);
      case DELETE_STATE -> deleteState(pick(fleet.running(), random), fleet);
      case KILL_AFTER_ANSWER -> restart(targets.window().freezeOwner(client), downtime);
      case PAUSE_AFTER_ANSWER -> pauseInstance(targets.window().freezeOwner(client), brokers);
      case DELETE_STATE_AFTER_ANSWER -> deleteState(targets.window().freezeOwner(client), fleet);
      case KILL_IN_COMMIT ->
          restart(new CommitWindow(brokers, fleet).freezeOwner(groupId), downtime);
      case KILL_IN_UPGRADE -> killInUpgrade(targets.clients(), fleet);
      case STALE_STATE -> targets.staleReturn().inflict(client, targets.clocks());
      case FULL_DISK -> targets.hosts().fillDisk(fleet.awaitOwnerOf(groupId), client, random);
      case CUT_CONNECTION -> targets.hosts().cutConnection(fleet.awaitOwnerOf(groupId));
      case KILL_WORKER -> restart(workingWorker(targets, random), Duration.ZERO);
      case PAUSE_WORKER -> pause(workingWorker(targets, random)).signal("CONT");
      case ADD_OR_REMOVE_INSTANCE -> {
        Node leaver = pick(fleet.running(), random);
        Optional<Node> spare = fleet.nodes().stream().filter(node -> !node.isStarted()).findFirst();
        spare.ifPresentOrElse(Node::start, leaver::stop);
      }
      case RESTART_BROKER -> {
        Node broker = pick(brokers.nodes(), random);
        restart(broker, Duration.ZERO);
        broker.awaitReady();
      }
      case FAST_CLOCK -> targets.clocks().runFast(groupId);
      case SLOW_CLOCK -> targets.clocks().runSlow(groupId);
    }
    fleet.running().forEach(Node::awaitReady);
    if (this == FAST_CLOCK || this == SLOW_CLOCK)
      targets.clients().stream().filter(Client::isOnVersion2).forEach(ClockSteps::awaitRightTime);
  }

  /** The length of a fault is part of the fault, and no condition could stand in for it. */
  static void last(Duration length) {
    new CompletableFuture<Void>()
        .completeOnTimeout(null, length.toMillis(), TimeUnit.MILLISECONDS)
        .join();
  }

  private static Node workingWorker(Targets targets, Random random) {
    Node worker = pick(targets.workers(), random);
    worker.awaitReady();
    return worker;
  }

  private static void restart(Node node, Duration downtime) {
    node.kill();
    last(downtime);
    node.start();
  }

  private static Node pause(Node node) throws Exception {
    node.signal("STOP");
    last(PAUSE);
    return node;
  }

  /** It wakes only when another has committed in its place. */
  private static void pauseInstance(Node instance, Brokers brokers) throws Exception {
    pause(instance);
    brokers.awaitCommits();
    instance.signal("CONT");
  }

  private static void deleteState(Node instance, Fleet fleet) throws Exception {
    instance.kill();
    assertThat(fleet.stateOf(instance)).isNotEmptyDirectory();
    Folders.delete(fleet.stateOf(instance));
    instance.start();
  }

  /** Kills the owner of a version 1 group as soon as Kafka has the op that upgrades the group. */
  private static void killInUpgrade(List<Client> clients, Fleet fleet) throws Exception {
    Client client =
        clients.stream()
            .filter(it -> !it.isOnVersion2())
            .findFirst()
            .orElseThrow(() -> new AssertionError("no group is left on version 1"));
    Node owner = fleet.awaitOwnerOf(client.groupId());
    Op.Builder draft = Op.newBuilder();
    draft.addActionsBuilder().getUpgradeGroupBuilder();
    try (Muster founder =
            Client.patient(fleet.urls(0), fleet.founder(), client.groupId()).connect();
        Node.Freezer freezer = owner.freezer()) {
      SignedOp upgrade = founder.ops().sign(draft);
      founder.ops().forward(List.of(upgrade));
      freezer.freeze();
      restart(owner, Duration.ZERO);
      Receipt receipt = founder.ops().publish(upgrade).decided().join();
      assertThat(receipt.getStatus()).as("%s", receipt).isEqualTo(Receipt.Status.APPLIED);
    }
    await("version 2").atMost(Node.PATIENCE).until(client::isOnVersion2);
    long before = client.completed();
    System.out.printf("  %s is on version 2 after %,d jobs%n", client.groupId(), before);
    await("a job under version 2").atMost(Node.PATIENCE).until(() -> client.completed() > before);
  }

  static <T> T pick(List<T> choices, Random random) {
    return choices.get(random.nextInt(choices.size()));
  }
}
