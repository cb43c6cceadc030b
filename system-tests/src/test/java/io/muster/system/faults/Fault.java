package io.muster.system.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.ops.internal.file.Folders;
import java.io.IOException;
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
  DELETE_STATE,
  KILL_AFTER_ANSWER,
  PAUSE_AFTER_ANSWER,
  DELETE_STATE_AFTER_ANSWER,
  KILL_WORKER,
  PAUSE_WORKER,
  ADD_OR_REMOVE_INSTANCE,
  RESTART_BROKER;

  /** Twice the session time-out, and more than twice a lease. */
  private static final Duration PAUSE = Duration.ofSeconds(12);

  /** All that a fault can reach. */
  record Targets(
      Brokers brokers,
      Fleet fleet,
      List<Node> workers,
      List<Client> clients,
      AnswerWindow window) {}

  /** Returns faults in a seeded order, in which every sort comes before any comes again. */
  static List<Fault> plan(Set<Fault> sorts, int count, Random random) {
    List<Fault> plan = new ArrayList<>();
    while (plan.size() < count) {
      List<Fault> round = new ArrayList<>(EnumSet.copyOf(sorts));
      Collections.shuffle(round, random);
      plan.addAll(round);
    }
    return plan.subList(0, count);
  }

  void inflict(Targets targets, Random random) throws Exception {
    Fleet fleet = targets.fleet();
    Node victim = victim(targets, random);
    switch (this) {
      case KILL_INSTANCE, KILL_AFTER_ANSWER ->
          restart(victim, Duration.ofSeconds(random.nextInt(9)));
      case PAUSE_INSTANCE, PAUSE_AFTER_ANSWER, PAUSE_WORKER -> pause(victim);
      case DELETE_STATE, DELETE_STATE_AFTER_ANSWER -> {
        victim.kill();
        assertThat(fleet.stateOf(victim)).isNotEmptyDirectory();
        Folders.delete(fleet.stateOf(victim));
        restart(victim, Duration.ZERO);
      }
      case KILL_WORKER, RESTART_BROKER -> restart(victim, Duration.ZERO);
      case ADD_OR_REMOVE_INSTANCE -> {
        Optional<Node> spare = fleet.nodes().stream().filter(node -> !node.isStarted()).findFirst();
        spare.ifPresentOrElse(node -> restart(node, Duration.ZERO), victim::stop);
      }
    }
    fleet.running().forEach(Node::awaitReady);
  }

  private Node victim(Targets targets, Random random) throws Exception {
    return switch (this) {
      case KILL_INSTANCE, PAUSE_INSTANCE, DELETE_STATE, ADD_OR_REMOVE_INSTANCE ->
          pick(targets.fleet().running(), random);
      case KILL_AFTER_ANSWER, PAUSE_AFTER_ANSWER, DELETE_STATE_AFTER_ANSWER ->
          targets.window().freezeOwner(pick(targets.clients(), random).muster.groupId());
      case KILL_WORKER, PAUSE_WORKER -> pick(targets.workers(), random);
      case RESTART_BROKER -> pick(targets.brokers().nodes(), random);
    };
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

  private static <T> T pick(List<T> choices, Random random) {
    return choices.get(random.nextInt(choices.size()));
  }
}
