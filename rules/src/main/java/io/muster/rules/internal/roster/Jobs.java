package io.muster.rules.internal.roster;

import com.google.protobuf.ByteString;
import io.muster.proto.Capability.Ability;
import io.muster.proto.Job;
import io.muster.proto.Job.Hold;
import io.muster.proto.Job.State;
import io.muster.proto.JobChange;
import io.muster.proto.JobChange.Cause;
import io.muster.proto.JobOrBuilder;
import io.muster.proto.Outcome;
import io.muster.rules.internal.group.Authority;
import io.muster.rules.internal.group.Permit;
import io.muster.rules.internal.group.Shares;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.state.NamedJobs;
import io.muster.rules.internal.step.Author;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Retained;
import io.muster.rules.internal.step.Timer;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.WriteSet;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * The one place where jobs are written. Rules say what a job becomes; this keeps every queue,
 * index, timer and count in step with that.
 */
public final class Jobs {
  private static final int INLINE_BYTES = 512;
  private static final int GENERATED_ID_LENGTH = 28;

  private final OpenGroup open;
  private final WriteSet writeSet;
  private final Authority authority;
  private final ReadyQueue ready;
  private final LeaseIndex leases;
  private final Limits limits;
  private final JobCounts counts;
  private final KeyLines lines;
  private final JobNames names;
  private final UnfinishedRuns runs;
  private final List<JobRecord> endedTasks = new ArrayList<>();

  Jobs(
      OpenGroup open,
      Authority authority,
      ReadyQueue ready,
      LeaseIndex leases,
      Limits limits,
      JobCounts counts,
      KeyLines lines,
      JobNames names) {
    this.lines = lines;
    this.names = names;
    this.runs = new UnfinishedRuns(open);
    this.authority = authority;
    this.open = open;
    this.writeSet = open.writeSet();
    this.ready = ready;
    this.leases = leases;
    this.limits = limits;
    this.counts = counts;
  }

  public static boolean isFinished(JobOrBuilder job) {
    return job.getState() != State.PENDING && job.getState() != State.CLAIMED;
  }

  public static boolean hasSucceeded(Job job) {
    return job.getState() == State.COMPLETED || job.getState() == State.CACHED;
  }

  public static JobChange.Builder because(Cause cause) {
    return JobChange.newBuilder().setCause(cause);
  }

  static Outcome unknown(String jobId) {
    return Refusal.UNKNOWN_JOB.of(jobId);
  }

  static Outcome alreadyFinished(Job job) {
    String state = job.getState().name().toLowerCase(Locale.ROOT);
    return Refusal.JOB_FINISHED.of(job.getJobId(), state);
  }

  public @Nullable JobRecord find(String jobId) {
    return isBeyondAll(jobId) ? null : writeSet.get(Table.JOBS, jobId);
  }

  /** Finds the job that a worker's action names, unless it is hidden from the action's author. */
  @Nullable JobRecord findFor(Author author, String jobId) {
    return findFor(author, Ability.CLAIM, jobId);
  }

  @Nullable JobRecord findFor(Author author, Ability needed, String jobId) {
    JobRecord record = find(jobId);
    if (record == null) return null;
    Job job = record.getJob();
    String did = author.did();
    boolean party = did.equals(job.getClaimer()) || did.equals(job.getScheduler());
    return authority.hides(did, needed, job.getKind(), job.getContext(), party) ? null : record;
  }

  public JobRecord require(String jobId) {
    return writeSet.require(Table.JOBS, jobId);
  }

  public ByteString payload(JobRecord record) {
    if (!record.getPayloadApart()) return record.getPayload();
    return writeSet.require(Table.PAYLOADS, record.getJob().getJobId());
  }

  public ByteString result(JobRecord record) {
    if (!record.getResultApart()) return record.getResult();
    return writeSet.require(Table.RESULTS, record.getJob().getJobId());
  }

  /** Adds a Pending job. */
  public void create(JobRecord.Builder record, Job.Builder job, ByteString payload, Permit permit) {
    if (isBeyondAll(job.getJobId())) {
      open.head().setGreatestJobId(job.getJobId());
      writeSet.assumeAbsent(Table.JOBS, job.getJobId());
    }
    if (payload.size() > INLINE_BYTES) {
      writeSet.set(Table.PAYLOADS, job.getJobId(), payload);
      record.setPayloadApart(true);
    } else {
      record.setPayload(payload);
    }
    counts.chargeIfNew(job.getKind(), job.getContext(), Shares.payer(job.getScheduler(), permit));
    job.setState(State.PENDING).setCreatedAtMs(open.nowMs());
    JobRecord created = write(Job.getDefaultInstance(), record, job);
    announce(created, because(Cause.SCHEDULED).setDelegationId(permit.delegationId()));
  }

  /** Changes a job and tells of it. */
  public void change(JobRecord before, Job.Builder after, JobChange.Builder change) {
    JobRecord changed = changeQuietly(before, after);
    announce(changed, change);
    Job job = changed.getJob();
    if (!isFinished(job)) return;
    String nextOfKey = before.getInLine() ? lines.first(job) : null;
    if (nextOfKey != null) releaseIfFree(nextOfKey);
    String nextOfName = names.of(job).getCurrent();
    if (!nextOfName.isEmpty()) releaseIfFree(nextOfName);
  }

  /** Returns the id of the earlier job of its ordered key or debounce name that a job waits for. */
  public @Nullable String awaited(JobRecord record) {
    return awaited(record.getJob(), record.getOrder());
  }

  /** Returns the latest unfinished job that has a job's unique or debounce name. */
  @Nullable JobRecord namesake(JobOrBuilder job) {
    String id = names.latest(job);
    return id.isEmpty() ? null : require(id);
  }

  /**
   * Returns whether a namesake keeps a finished job from being retried. A debounced job may replace
   * an older one that waits. One that holds its key goes on without its name, since its namesake
   * may be waiting for it.
   */
  public boolean isNameTaken(JobRecord record) {
    Job job = record.getJob();
    JobRecord namesake = isFinished(job) && !job.getHoldsKey() ? namesake(job) : null;
    if (namesake == null) return false;
    boolean outdated =
        namesake.getOrder() < record.getOrder() && namesake.getJob().getState() == State.PENDING;
    return job.getDebounce().isEmpty() || !outdated;
  }

  /** Makes a job ready if it is in line and need wait no longer, and returns whether it did. */
  boolean releaseIfFree(String jobId) {
    JobRecord record = require(jobId);
    if (record.getJob().getHold() != Hold.IN_LINE || awaited(record) != null) return false;
    change(record, record.getJob().toBuilder().clearHold(), because(Cause.READY));
    return true;
  }

  /** Changes a job's row and adds no change to the entry. */
  JobRecord changeQuietly(JobRecord before, Job.Builder after) {
    return write(before.getJob(), before.toBuilder(), after);
  }

  /** Stores a change to the parts of a record that are not its row. */
  public JobRecord amend(JobRecord.Builder record) {
    JobRecord amended = record.build();
    writeSet.set(Table.JOBS, amended.getJob().getJobId(), amended);
    return amended;
  }

  JobRecord withResult(JobRecord record, ByteString result) {
    if (result.isEmpty()) return record;
    if (result.size() <= INLINE_BYTES) return record.toBuilder().setResult(result).build();
    writeSet.set(Table.RESULTS, record.getJob().getJobId(), result);
    return record.toBuilder().setResultApart(true).build();
  }

  /** Returns the job as it is once it has finished in a state. */
  public Job.Builder finished(Job job, State state) {
    return job.toBuilder()
        .setState(state)
        .clearHold()
        .clearLeaseDeadlineMs()
        .setFinishedAtMs(open.nowMs());
  }

  /** Returns the job as it is once it is Pending again. */
  public static Job.Builder pendingAgain(Job job) {
    return job.toBuilder()
        .setState(State.PENDING)
        .clearClaimer()
        .clearLeaseDeadlineMs()
        .clearClaimedAtMs()
        .clearFinishedAtMs()
        .clearProgress();
  }

  /** Removes a finished job with its payload, result and artifacts. */
  public void evict(JobRecord record) {
    Job job = record.getJob();
    String id = job.getJobId();
    writeSet.set(Table.JOBS, id, null);
    if (record.getPayloadApart()) writeSet.set(Table.PAYLOADS, id, null);
    if (record.getResultApart()) writeSet.set(Table.RESULTS, id, null);
    int large = (record.getPayloadApart() ? 1 : 0) + (record.getResultApart() ? 1 : 0);
    long mostBytes =
        (long) large * Bounds.CONTENT_BYTES
            + (long) record.getArtifactCount() * Bounds.SMALL_CONTENT_BYTES;
    open.journal().spend(record.getArtifactCount(), mostBytes);
    Artifacts.evictAll(writeSet, record);
    open.finished().remove(job.getFinishedAtMs(), Retained.JOB, id);
    counts.move(job, job.getState(), State.STATE_UNSPECIFIED);
    open.journal().evict(job, record.getOrder());
  }

  /** Returns the graph tasks that have finished since the last call. */
  public List<JobRecord> takeEndedTasks() {
    List<JobRecord> taken = List.copyOf(endedTasks);
    endedTasks.clear();
    return taken;
  }

  /** Generated ids ascend, so most are known to be new without a search of the store. */
  private boolean isBeyondAll(String jobId) {
    return jobId.length() == GENERATED_ID_LENGTH
        && jobId.compareTo(open.head().getGreatestJobId()) > 0;
  }

  private void announce(JobRecord record, JobChange.Builder change) {
    Job job = record.getJob();
    if (change.getCause() == Cause.GRANTED) {
      job = job.toBuilder().setPayload(payload(record)).build();
      if (!job.getGraphId().isEmpty()) {
        change.setGraphInput(
            writeSet.require(Table.GRAPHS, job.getGraphId()).getGraph().getInput());
      }
    } else if (change.getCause() == Cause.COMPLETED && !result(record).isEmpty()) {
      job = job.toBuilder().setResult(result(record)).build();
    }
    open.journal().add(change.setJob(job));
  }

  private JobRecord write(Job before, JobRecord.Builder record, Job.Builder row) {
    lines.place(before, record, row);
    if (JobNames.isNamed(row)) trackName(before, row);
    if (isReady(row) && awaited(row, record.getOrder()) != null) row.setHold(Hold.IN_LINE);
    Job after = row.setSequence(open.head().getSequence()).build();
    JobStates.check(before, after);
    JobRecord written = amend(record.setJob(after));
    open.journal().publish(before, written);

    if (isReady(before) && !isReady(after)) ready.remove(written);
    if (!isReady(before) && isReady(after)) ready.add(written);
    trackLease(before, after);
    runs.track(after);
    retime(Timer.RUN_AT, runAtMs(before), runAtMs(after), after);
    retime(Timer.JOB_DEADLINE, deadlineMs(before), deadlineMs(after), after);
    if (before.getState() != after.getState()) {
      counts.move(after, before.getState(), after.getState());
      // A task is retained with its graph, which has to hear that it ended.
      if (isFinished(after) && !after.getGraphId().isEmpty()) endedTasks.add(written);
    }
    if (isRetained(before) && !isRetained(after))
      open.finished().remove(before.getFinishedAtMs(), Retained.JOB, after.getJobId());
    if (!isRetained(before) && isRetained(after))
      open.finished().add(after.getFinishedAtMs(), Retained.JOB, after.getJobId());
    return written;
  }

  private void trackLease(Job before, Job after) {
    boolean had = before.getState() == State.CLAIMED;
    boolean has = after.getState() == State.CLAIMED;
    if (had && has && before.getLeaseDeadlineMs() == after.getLeaseDeadlineMs()) return;
    if (had) leases.remove(before);
    if (has) leases.add(after);
    if (has && !had) limits.leaseStarted(after);
    if (had && !has) limits.leaseEnded(before);
  }

  private void trackName(Job before, JobOrBuilder after) {
    boolean had = before.getState() != State.STATE_UNSPECIFIED && !isFinished(before);
    if (!had && !isFinished(after)) names.take(after);
    if (had && isFinished(after)) names.free(after);
  }

  private @Nullable String awaited(JobOrBuilder job, long order) {
    NamedJobs named = names.of(job);
    return named.getNext().equals(job.getJobId()) ? named.getCurrent() : lines.ahead(job, order);
  }

  /**
   * Returns whether retention is to remove a job. One that holds its key stays until it lets go.
   */
  private static boolean isRetained(Job job) {
    return job.getFinishedAtMs() != 0 && job.getGraphId().isEmpty() && !job.getHoldsKey();
  }

  private void retime(Timer timer, long beforeMs, long afterMs, Job job) {
    if (beforeMs == afterMs) return;
    if (beforeMs != 0) open.timers().remove(beforeMs, timer, job.getJobId());
    if (afterMs != 0) open.timers().add(afterMs, timer, job.getJobId());
  }

  private static boolean isReady(JobOrBuilder job) {
    return job.getState() == State.PENDING && job.getHold() == Hold.NOT_HELD;
  }

  private static long runAtMs(Job job) {
    return job.getHold() == Hold.DELAYED ? job.getRunAtMs() : 0;
  }

  private static long deadlineMs(Job job) {
    return isFinished(job) ? 0 : job.getDeadlineMs();
  }
}
