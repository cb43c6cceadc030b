package io.muster.processors.internal.partition;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The partitions that this instance may answer for. The state of Streams as a whole does not tell:
 * it can read RUNNING after a task has gone, and REBALANCING while most tasks are fine.
 */
public final class ActivePartitions {
  private final Map<Integer, ActivePartition> running = new ConcurrentHashMap<>();
  private final long heartbeatMs;
  private final CommitPacer pacer;

  public ActivePartitions(long heartbeatMs, CommitPacer pacer) {
    this.pacer = pacer;
    this.heartbeatMs = heartbeatMs;
  }

  public Optional<ActivePartition> find(int partition) {
    return Optional.ofNullable(running.get(partition));
  }

  public List<ActivePartition> all() {
    return List.copyOf(running.values());
  }

  public ActivePartition open(int number) {
    ActivePartition partition = new ActivePartition(heartbeatMs, pacer);
    running.put(number, partition);
    return partition;
  }

  public void close(ActivePartition partition) {
    running.values().remove(partition);
    partition.transaction().abandoned();
    partition.gate().shut();
  }
}
