package io.muster.rules.internal.step;

import static io.muster.proto.Reason.PARENT_MISSING;
import static io.muster.proto.Reason.STALE_STATE_HASH;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Change;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Receipt;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.state.JobRecord;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** What a step has to tell: changes, receipts, table rows, and how much work they took. */
public final class Journal {
  private final List<Change> changes = new ArrayList<>();
  private final List<Receipt> receipts = new ArrayList<>();
  private final Map<String, JobRecord> jobs = new LinkedHashMap<>();
  private final Map<String, Job> jobsBefore = new HashMap<>();
  private final List<String> evictedJobs = new ArrayList<>();
  private final Map<String, Long> evictedOrders = new HashMap<>();
  private final List<Integer> contextsCleaned = new ArrayList<>();
  private @Nullable VerifiedOp actor;
  private final BooleanSupplier effortIsBounded;
  private long effort;
  private long work;
  private long bytes;
  private int buffered;
  private int released;
  private int stateHashConflicts;

  Journal(BooleanSupplier effortIsBounded) {
    this.effortIsBounded = effortIsBounded;
  }

  /** Credits the job changes that follow to an op other than the step's own, or to none. */
  public void actAs(@Nullable VerifiedOp other) {
    actor = other;
  }

  public void add(Change.Builder change) {
    Change built = change.build();
    changes.add(built);
    work++;
    bytes += built.getSerializedSize();
    effort += Effort.CHANGE + built.getSerializedSize() / Effort.BYTES_PER_UNIT;
  }

  public void add(JobChange.Builder change) {
    if (actor != null) change.setOpId(actor.id()).setAuthor(actor.author());
    add(Change.newBuilder().setJob(change));
  }

  public void add(Receipt receipt) {
    receipts.add(receipt);
    if (receipt.getReason() == PARENT_MISSING) buffered++;
    if (receipt.getReason() == STALE_STATE_HASH) stateHashConflicts++;
  }

  /** {@code before} is the default instance for a new job. */
  public void publish(Job before, JobRecord after) {
    boolean firstChange = jobs.put(after.getJob().getJobId(), after) == null;
    if (firstChange && !before.getJobId().isEmpty()) jobsBefore.put(before.getJobId(), before);
  }

  public void evict(Job row, long order) {
    evictedOrders.putIfAbsent(row.getJobId(), order);
    if (jobs.remove(row.getJobId()) == null) jobsBefore.put(row.getJobId(), row);
    evictedJobs.add(row.getJobId());
    work++;
    effort += Effort.CHANGE;
  }

  /** Counts work that shows in no change. */
  public void spend(int units, long bytesRead) {
    work += units;
    bytes += bytesRead;
    effort += units + bytesRead / Effort.BYTES_PER_UNIT;
  }

  /** Counts {@link Effort} alone, which version 1 does not bound. */
  public void strain(long units) {
    effort += units;
  }

  /** Returns an allowance that everything done from now on counts against. */
  public Allowance allow(int units, long maxBytes) {
    return allow(units, maxBytes, Effort.PART_OF_STEP);
  }

  public Allowance allow(int units, long maxBytes, int maxEffort) {
    return new Allowance(work + units, bytes + maxBytes, effort + maxEffort);
  }

  /** Returns an allowance for a part of a step that version 1 does not bound at all. */
  public Allowance allowEffort() {
    return new Allowance(Long.MAX_VALUE, Long.MAX_VALUE, effort + Effort.PART_OF_STEP);
  }

  /** Returns the bytes that the step has written or read in bulk so far. */
  public long bytes() {
    return bytes;
  }

  public void countRelease() {
    released++;
  }

  public void countRemoval(int contexts) {
    contextsCleaned.add(contexts);
  }

  public List<Change> changes() {
    return changes;
  }

  public List<Receipt> receipts() {
    return receipts;
  }

  public List<Job> jobs() {
    return jobs.values().stream().map(JobRecord::getJob).toList();
  }

  public List<Long> jobOrders() {
    return jobs.values().stream().map(JobRecord::getOrder).toList();
  }

  public Map<String, Job> jobsBefore() {
    return jobsBefore;
  }

  public List<String> evictedJobs() {
    return evictedJobs;
  }

  public Map<String, Long> evictedOrders() {
    return evictedOrders;
  }

  public Step.Tally tally() {
    return new Step.Tally(buffered, released, stateHashConflicts, contextsCleaned, effort);
  }

  /** A bound on one part of a step. */
  public final class Allowance {
    private final long workLimit;
    private final long byteLimit;
    private final long effortLimit;

    private Allowance(long workLimit, long byteLimit, long effortLimit) {
      this.effortLimit = effortLimit;
      this.workLimit = workLimit;
      this.byteLimit = byteLimit;
    }

    public boolean remains() {
      return work < workLimit
          && bytes < byteLimit
          && (hasEffortLeft() || !effortIsBounded.getAsBoolean());
    }

    public boolean hasEffortLeft() {
      return effort < effortLimit;
    }
  }
}
