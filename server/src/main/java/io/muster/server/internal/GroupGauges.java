package io.muster.server.internal;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import io.muster.processors.internal.partition.ActivePartition;
import io.muster.processors.internal.partition.ActivePartitions;
import io.muster.processors.internal.partition.WaitingJobs;
import io.muster.proto.WorkerHealth;
import io.muster.rules.internal.state.Head;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Map.Entry;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;

/** Gauges by group. Each shows only its highest values, so that series stay few. */
final class GroupGauges {
  private static final int MOST_SERIES = 100;

  private final ActivePartitions partitions;
  private final MultiGauge heads;
  private final MultiGauge waiting;
  private final MultiGauge coordinatorQuiet;
  private final MultiGauge leaseOverdue;
  private final MultiGauge readyJobs;
  private final MultiGauge delayedJobs;
  private final MultiGauge clockSkew;
  private final MultiGauge workers;
  private final AtomicLong groups = new AtomicLong();

  GroupGauges(MeterRegistry meters, ActivePartitions partitions) {
    this.partitions = partitions;
    this.heads = MultiGauge.builder("muster.group.heads").register(meters);
    this.waiting = MultiGauge.builder("muster.group.buffered.ops").register(meters);
    this.coordinatorQuiet =
        MultiGauge.builder("muster.group.coordinator.quiet.seconds").register(meters);
    this.leaseOverdue = MultiGauge.builder("muster.group.lease.overdue.seconds").register(meters);
    this.readyJobs = MultiGauge.builder("muster.group.ready.jobs").register(meters);
    this.delayedJobs = MultiGauge.builder("muster.group.delayed.jobs").register(meters);
    this.clockSkew = MultiGauge.builder("muster.group.clock.skew.seconds").register(meters);
    this.workers = MultiGauge.builder("muster.workers").register(meters);
    Gauge.builder("muster.groups", groups::get).register(meters);
  }

  void refresh(long nowMs) {
    List<Entry<String, Head>> all =
        partitions.all().stream()
            .flatMap(ActivePartition::heads)
            .filter(group -> group.getValue().getFounded())
            .toList();
    groups.set(all.size());
    show(heads, all, Head::getHeadCount);
    show(waiting, all, Head::getBufferedOps);
    show(coordinatorQuiet, all, head -> secondsSince(head.getCoordinatorSeenMs(), nowMs));
    show(leaseOverdue, all, head -> secondsSince(head.getFirstLeaseDeadlineMs(), nowMs));
    Map<String, WaitingJobs.Totals> jobs = new HashMap<>();
    partitions.all().forEach(partition -> jobs.putAll(partition.waitingJobs().byGroup()));
    WaitingJobs.Totals none = WaitingJobs.Totals.NONE;
    showByGroup(readyJobs, all, group -> jobs.getOrDefault(group.getKey(), none).ready());
    showByGroup(delayedJobs, all, group -> jobs.getOrDefault(group.getKey(), none).delayed());

    List<Entry<String, Long>> skews =
        partitions.all().stream().flatMap(partition -> partition.agenda().skews(nowMs)).toList();
    showByGroup(clockSkew, skews, group -> group.getValue() / 1_000.0);
    Map<WorkerHealth.Status, Long> counts =
        partitions.all().stream()
            .flatMap(partition -> partition.workers().all(nowMs).stream())
            .collect(Collectors.groupingBy(WorkerHealth::getStatus, Collectors.counting()));
    List<MultiGauge.Row<?>> rows = new ArrayList<>();
    for (WorkerHealth.Status status :
        List.of(WorkerHealth.Status.LIVE, WorkerHealth.Status.SUSPECT, WorkerHealth.Status.DOWN)) {
      Tags tags = Tags.of("status", status.name().toLowerCase(Locale.ROOT));
      rows.add(MultiGauge.Row.of(tags, counts.getOrDefault(status, 0L)));
    }
    workers.register(rows, true);
  }

  private static void show(
      MultiGauge gauge, List<Entry<String, Head>> all, ToDoubleFunction<Head> value) {
    showByGroup(gauge, all, group -> value.applyAsDouble(group.getValue()));
  }

  private static <T> void showByGroup(
      MultiGauge gauge, List<Entry<String, T>> all, ToDoubleFunction<Entry<String, T>> value) {

    List<MultiGauge.Row<?>> rows = new ArrayList<>();
    all.stream()
        .sorted(Comparator.comparingDouble(group -> -value.applyAsDouble(group)))
        .limit(MOST_SERIES)
        .forEach(
            group ->
                rows.add(
                    MultiGauge.Row.of(
                        Tags.of("group", group.getKey()), value.applyAsDouble(group))));
    gauge.register(rows, true);
  }

  private static double secondsSince(long thenMs, long nowMs) {
    return thenMs == 0 ? 0 : Math.max(0, nowMs - thenMs) / 1_000.0;
  }
}
