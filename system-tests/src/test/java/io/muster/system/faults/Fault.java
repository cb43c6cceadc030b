package io.muster.system.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.ops.internal.file.Folders;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** What the run does to its processes. Each fault ends with everything running again. */
enum Fault {
  KILL_INSTANCE,
  PAUSE_INSTANCE,
  KILL_WORKER,
  PAUSE_WORKER,
  ADD_OR_REMOVE_INSTANCE,
  DELETE_STATE,
  RESTART_BROKER;

  /** Twice the session time-out, and more than twice a lease. */
  private static final Duration PAUSE = Duration.ofSeconds(12);

  /** Returns faults in a seeded order, in which every sort comes before any comes again. */
  static List<Fault> plan(int count, Random random) {
    List<Fault> plan = new ArrayList<>();
    while (plan.size() < count) {
      List<Fault> round = new ArrayList<>(List.of(values()));
      Collections.shuffle(round, random);
      plan.addAll(round);
    }
    return plan.subList(0, count);
  }

  void inflict(Brokers brokers, Fleet fleet, List<Node> workers, Random random) throws Exception {
    Node instance = pick(fleet.running(), random);
    switch (this) {
      case KILL_INSTANCE -> restart(instance, Duration.ofSeconds(random.nextInt(9)));
      case PAUSE_INSTANCE -> pause(instance);
      case KILL_WORKER -> restart(pick(workers, random), Duration.ZERO);
      case PAUSE_WORKER -> pause(pick(workers, random));
      case ADD_OR_REMOVE_INSTANCE -> {
        Optional<Node> spare = fleet.nodes().stream().filter(node -> !node.isStarted()).findFirst();
        spare.ifPresentOrElse(node -> restart(node, Duration.ZERO), instance::stop);
      }
      case DELETE_STATE -> {
        instance.kill();
        assertThat(fleet.stateOf(instance)).isNotEmptyDirectory();
        Folders.delete(fleet.stateOf(instance));
        restart(instance, Duration.ZERO);
      }
      case RESTART_BROKER -> restart(pick(brokers.nodes(), random), Duration.ZERO);
    }
    fleet.running().forEach(Node::awaitReady);
  }

  private static void restart(Node node, Duration downtime) {
    node.kill();
    last(downtime);
    node.start();
    node.awaitReady();
  }

  private static void pause(Node node) throws IOException, InterruptedException {
    node.signal("STOP");
    last(PAUSE);
    node.signal("CONT");
  }

  /** The length of a fault is part of the fault, and no condition could stand in for it. */
  private static void last(Duration length) {
    new CompletableFuture<Void>()
        .completeOnTimeout(null, length.toMillis(), TimeUnit.MILLISECONDS)
        .join();
  }

  private static Node pick(List<Node> nodes, Random random) {
    return nodes.get(random.nextInt(nodes.size()));
  }
}
