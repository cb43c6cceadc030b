package io.muster.topology.internal.cluster;

import io.muster.topology.internal.config.Settings;
import io.muster.topology.internal.health.LingeringTransaction;
import io.muster.topology.internal.health.ProgressReport;
import io.muster.topology.internal.health.StallFinder;
import io.muster.topology.internal.health.Trouble;
import java.util.ArrayList;
import java.util.List;

/** Watches a cluster just long enough to tell a partition that is stuck from one that is busy. */
final class ProgressCheck {
  private ProgressCheck() {}

  static List<Finding> examine(Cluster cluster, Settings settings) {
    if (!cluster.hasTopics()) return List.of();
    // To a user who may not describe the group, all partitions would seem stuck. This throws then.
    cluster.instances();
    String ops = settings.topics().ops();
    int partitions =
        cluster
            .get(cluster.admin().describeTopics(List.of(ops)).topicNameValues().get(ops))
            .partitions()
            .size();
    try (StallFinder finder = new StallFinder(cluster.admin(), settings, partitions)) {
      return findings(finder.watchBriefly());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new ClusterException("interrupted while waiting for Kafka", e);
    }
  }

  private static List<Finding> findings(ProgressReport report) {
    List<Finding> findings = new ArrayList<>();
    List<Trouble> unnamed =
        new ArrayList<>(report.transactions().stream().map(LingeringTransaction::trouble).toList());
    report
        .stalls()
        .forEach(
            (partition, stall) -> {
              Trouble trouble = stall.trouble();
              unnamed.remove(trouble);
              Long lag = report.lags().get(partition);
              String detail =
                  "no progress in %d s%s: %s"
                      .formatted(
                          stall.lasted().toSeconds(),
                          lag == null ? "" : ", at a lag of " + lag,
                          trouble.detail());
              Finding.Level level =
                  stall.isPassing() ? Finding.Level.WARNING : Finding.Level.PROBLEM;
              findings.add(new Finding(level, "partition " + partition, detail, trouble.fix()));
            });
    unnamed.forEach(
        open -> findings.add(Finding.problem("transactions", open.detail(), open.fix())));
    if (!findings.isEmpty()) return findings;
    long lag = report.lags().values().stream().mapToLong(Long::longValue).sum();
    return List.of(Finding.ok("progress", "no partition is stuck; ops still to apply: " + lag));
  }
}
