package io.muster.system.faults;

import static org.awaitility.Awaitility.await;

import io.muster.rules.internal.LogTime;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.kafka.common.TopicPartition;

/** Sets wrong the clock of the broker that dates a group's ops, and puts it right again. */
final class ClockSteps {
  private static final Duration WRONG_FOR = Duration.ofSeconds(2);

  private final Brokers brokers;
  private final Fleet fleet;
  private final Duration step;
  private final List<BrokerClock> clocks = new ArrayList<>();
  private long latestWrongMs;

  /** The brokers must not have started. */
  ClockSteps(Brokers brokers, Fleet fleet, Duration step) throws IOException {
    this.brokers = brokers;
    this.fleet = fleet;
    this.step = step;
    for (int id = 0; id < brokers.nodes().size(); id++) clocks.add(brokers.steppableClock(id));
  }

  void runFast(String groupId) throws Exception {
    runWrong(groupId, step);
    latestWrongMs = System.currentTimeMillis() + step.toMillis();
  }

  void runSlow(String groupId) throws Exception {
    runWrong(groupId, step.negated());
  }

  /** Log time follows a small step forward in every group, and a large one only in version 1. */
  boolean areSmall() {
    return step.toMillis() <= LogTime.LARGE_STEP_MS;
  }

  /** Waits until no record in Kafka has a timestamp that is a little ahead. */
  void awaitPassed() {
    if (areSmall())
      await().atMost(Node.PATIENCE).until(() -> System.currentTimeMillis() > latestWrongMs);
  }

  /** Version 2 promises this once the broker's clock is right. Version 1 may stay ahead. */
  static void awaitRightTime(Client client) {
    await("the right log time in " + client.groupId())
        .atMost(Node.PATIENCE)
        .until(client::aheadMs, ms -> -LogTime.SMALL_STEP_MS < ms && ms <= 0);
  }

  private void runWrong(String groupId, Duration ahead) throws Exception {
    TopicPartition ops = fleet.partitionOf(groupId, "muster.ops");
    int leader = brokers.leaderOf(ops);
    while (!datesAnOp(leader, ops, ahead)) {
      clocks.get(leader).set(Duration.ZERO);
      leader = brokers.leaderOf(ops);
    }
    brokers.awaitCommits();
    System.out.printf("  ops ran that broker %d had dated %+d s off%n", leader, ahead.toSeconds());
    Fault.last(WRONG_FOR);
    clocks.get(leader).set(Duration.ZERO);
  }

  /** Sets a broker's clock wrong. Returns false if it loses the partition before it dates an op. */
  private boolean datesAnOp(int broker, TopicPartition ops, Duration ahead) throws Exception {
    try (Brokers.Tail appended = brokers.tail(ops)) {
      clocks.get(broker).set(ahead);
      AtomicBoolean dated = new AtomicBoolean();
      await("an op that is dated by the wrong clock")
          .atMost(Node.PATIENCE)
          .pollInSameThread()
          .until(
              () -> {
                dated.set(appended.readTimestamps().stream().anyMatch(ms -> isOffBy(ahead, ms)));
                return dated.get() || brokers.leaderOf(ops) != broker;
              });
      return dated.get();
    }
  }

  private static boolean isOffBy(Duration ahead, long timestampMs) {
    long trueMs = timestampMs - ahead.toMillis();
    return Math.abs(trueMs - System.currentTimeMillis()) < ahead.abs().toMillis() / 4;
  }
}
