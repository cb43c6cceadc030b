package io.muster.processors.internal.output;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.DistributionSummary;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.JobChange;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.proto.RejectedRecord;
import io.muster.rules.internal.Step;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;

/** Counts what the stages do. Work in a transaction that aborts is counted again when redone. */
public final class PipelineMeters {
  private final MeterRegistry registry;
  private final Map<Receipt.Status, Counter> receipts = new ConcurrentHashMap<>();
  private final Map<Reason, Counter> refusals = new ConcurrentHashMap<>();
  private final Map<JobChange.Cause, Counter> jobChanges = new ConcurrentHashMap<>();
  private final Map<RejectedRecord.Fault, Counter> rejected = new ConcurrentHashMap<>();
  private final Counter republished;
  private final Counter chores;
  private final Counter logsTaken;
  private final Counter logsRefused;
  private final Counter buffered;
  private final Counter released;
  private final Counter conflicts;
  private final DistributionSummary contextsCleaned;
  private final Timer removals;
  private final Timer steps;

  public PipelineMeters(MeterRegistry registry) {
    this.registry = registry;
    this.republished = registry.counter("muster.records.republished");
    this.chores = registry.counter("muster.chores");
    this.logsTaken = registry.counter("muster.log.writes", "outcome", "taken");
    this.logsRefused = registry.counter("muster.log.writes", "outcome", "refused");
    this.buffered = registry.counter("muster.ops.buffered");
    this.released = registry.counter("muster.ops.released");
    this.conflicts = registry.counter("muster.state.hash.conflicts");
    this.contextsCleaned = registry.summary("muster.removal.contexts");
    this.removals = registry.timer("muster.removal");
    this.steps = registry.timer("muster.step");
    // A series that starts at zero lets an alert see its first increase.
    declare(receipts, "muster.receipts", "status", Receipt.Status.values());
    declare(refusals, "muster.refusals", "reason", Reason.values());
    declare(jobChanges, "muster.job.changes", "cause", JobChange.Cause.values());
    declare(rejected, "muster.records.rejected", "fault", RejectedRecord.Fault.values());
  }

  public void stepped(Step step, long nanos) {
    steps.record(nanos, TimeUnit.NANOSECONDS);
    for (Step.Emitted emitted : step.events()) count(emitted.event());
    Step.Tally tally = step.tally();
    if (tally.buffered() > 0) buffered.increment(tally.buffered());
    if (tally.released() > 0) released.increment(tally.released());
    if (tally.stateHashConflicts() > 0) conflicts.increment(tally.stateHashConflicts());
    for (int contexts : tally.contextsCleanedPerRemoval()) {
      contextsCleaned.record(contexts);
      removals.record(nanos, TimeUnit.NANOSECONDS);
    }
  }

  public void rejected(RejectedRecord.Fault fault) {
    increment(rejected, fault);
  }

  public void republished() {
    republished.increment();
  }

  public void logWrites(int taken, int refused) {
    logsTaken.increment(taken);
    logsRefused.increment(refused);
  }

  public void chore() {
    chores.increment();
  }

  private void count(Event event) {
    for (Receipt receipt : event.getReceiptsList()) {
      if (receipt.getDuplicate()) continue;
      increment(receipts, receipt.getStatus());
      if (receipt.getStatus() == Receipt.Status.REJECTED) increment(refusals, receipt.getReason());
    }
    for (Change change : event.getChangesList()) {
      if (change.hasJob()) increment(jobChanges, change.getJob().getCause());
    }
  }

  private <E extends Enum<E>> void declare(
      Map<E, Counter> counters, String name, String tag, E[] values) {
    for (E value : values) {
      if (Set.of("UNRECOGNIZED", "NONE", "STATUS_UNSPECIFIED", "CAUSE_UNSPECIFIED")
          .contains(value.name())) continue;
      counters.put(value, registry.counter(name, tag, value.name().toLowerCase(Locale.ROOT)));
    }
  }

  private static <E> void increment(Map<E, Counter> counters, E value) {
    Counter counter = counters.get(value);
    if (counter != null) counter.increment();
  }
}
