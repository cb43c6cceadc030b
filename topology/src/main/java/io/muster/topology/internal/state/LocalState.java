package io.muster.topology.internal.state;

import io.micrometer.core.instrument.MeterRegistry;
import io.muster.processors.internal.partition.ActivePartitions;
import io.muster.topology.internal.config.Settings;
import org.apache.kafka.clients.admin.Admin;

/** The guards of one instance's stores. */
public record LocalState(
    Tombstones tombstones,
    StateCheck check,
    StateFolder folder,
    StateDisk disk,
    Rebuilds rebuilds) {
  /** {@code retentionMs} is the shortest time for which the stores' topics keep tombstones. */
  public static LocalState of(
      Settings settings,
      Admin admin,
      long retentionMs,
      ActivePartitions partitions,
      MeterRegistry meters) {
    Rebuilds rebuilds = new Rebuilds(meters);
    return new LocalState(
        new Tombstones(admin, settings.stateTopics(), retentionMs),
        new StateCheck(partitions, meters),
        new StateFolder(settings, rebuilds),
        new StateDisk(settings),
        rebuilds);
  }
}
