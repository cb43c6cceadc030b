package io.muster.topology.internal.health;

import java.time.Duration;
import java.util.List;
import java.util.Map;

/**
 * What one look at Kafka showed.
 *
 * @param lags by partition, the records of the ops topic from its last commit to its high watermark
 * @param stalls by partition, those that have stood still for too long
 * @param transactions those that have been open for too long
 */
public record ProgressReport(
    Map<Integer, Long> lags, Map<Integer, Stall> stalls, List<LingeringTransaction> transactions) {
  static final ProgressReport NONE = new ProgressReport(Map.of(), Map.of(), List.of());

  /** {@code lasted} counts from when the partition was first seen to stand still. */
  public record Stall(Duration lasted, Trouble trouble) {
    /** Ops wait for a rebuild that moves, so the partition is not stuck. */
    public boolean isPassing() {
      return trouble.cause() == StallCause.RESTORING;
    }
  }

  public boolean isCutOff() {
    return stalls.values().stream()
        .anyMatch(stall -> stall.trouble().cause() == StallCause.KAFKA_UNREACHABLE);
  }
}
