package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.refuses;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.proto.CancelJob;
import io.muster.proto.Capability.Ability;
import io.muster.proto.Job;
import io.muster.proto.Job.Hold;
import io.muster.proto.Job.State;
import io.muster.proto.JobChange.Cause;
import io.muster.proto.JobCondition;
import io.muster.proto.Outcome;
import io.muster.proto.RetryJob;
import io.muster.proto.ScheduleJob;
import io.muster.rules.internal.group.Authority;
import io.muster.rules.internal.group.Permit;
import io.muster.rules.internal.group.Shares;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.step.Author;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.OpenGroup;
import java.time.Instant;
import java.util.List;

/** The rules for what producers do to jobs, and for what time does to them. */
public final class Scheduling {
  private static final int REQUEST_HASH_BYTES = 16;

  private final OpenGroup open;
  private final Authority authority;
  private final Jobs jobs;
  private final JobCounts counts;
  private final JobNames names;
  private final Debouncing debouncing;

  Scheduling(
      OpenGroup open,
      Authority authority,
      Jobs jobs,
      JobCounts counts,
      JobNames names,
      KeyLines lines) {
    this.names = names;
    this.debouncing = new Debouncing(open, jobs, lines);
    this.open = open;
    this.authority = authority;
    this.jobs = jobs;
    this.counts = counts;
  }

  static Outcome checkForm(ScheduleJob request) {
    return firstRefusal(
        Forms.name("job id", request.getJobId()),
        Forms.kind(request.getKind()),
        Forms.optionalName("context", request.getContext()),
        Forms.optionalName("key", request.getKey()),
        Forms.size("payload", request.getPayload(), Bounds.CONTENT_BYTES),
        Forms.range("run_at_ms", request.getRunAtMs(), 0, Bounds.TIME_MS),
        Forms.range("deadline_ms", request.getDeadlineMs(), 0, Bounds.TIME_MS),
        Forms.retry(request.getRetry()),
        Forms.optionalName("unique name", request.getUnique()),
        Forms.optionalName("debounce name", request.getDebounce()),
        request.getUnique().isEmpty() || request.getDebounce().isEmpty()
            ? applied()
            : Refusal.UNIQUE_AND_DEBOUNCED.of(),
        Forms.range(
            "longest_wait_ms",
            request.getLongestWaitMs(),
            0,
            request.getDebounce().isEmpty() ? 0 : Bounds.DURATION_MS));
  }

  /** Adds a job. {@code scheduleId} is empty unless it is the run of a cron schedule. */
  public Outcome schedule(String scheduler, ScheduleJob request, String scheduleId) {
    Outcome form = checkForm(request);
    if (refuses(form)) return form;
    Permit permit =
        authority.permit(scheduler, Ability.SCHEDULE, request.getKind(), request.getContext());
    if (permit.denied()) return permit.outcome();
    ByteString hash = ByteString.copyFrom(Sha256.of(request.toByteArray()), 0, REQUEST_HASH_BYTES);
    JobRecord known = jobs.find(request.getJobId());
    if (known != null && known.getRequestHash().equals(hash)) return applied();
    Outcome id =
        scheduleId.isEmpty() ? RunIds.checkFree(request.getJobId(), open.version()) : applied();
    if (refuses(id)) return id;
    if (known != null) return idTaken(known);
    Outcome room =
        counts.roomFor(
            List.of(request.getKind()),
            request.getContext(),
            kind -> Shares.payer(scheduler, permit));
    if (refuses(room)) return room;

    Job.Builder job =
        Job.newBuilder()
            .setJobId(request.getJobId())
            .setKind(request.getKind())
            .setScheduler(scheduler)
            .setContext(request.getContext())
            .setKey(request.getKey())
            .setPriority(request.getPriority())
            .setRunAtMs(request.getRunAtMs())
            .setDeadlineMs(request.getDeadlineMs())
            .setScheduleId(scheduleId)
            .setUnique(request.getUnique())
            .setDebounce(request.getDebounce());
    String existing = request.getUnique().isEmpty() ? "" : names.latest(job);
    if (!existing.isEmpty()) return Outcome.newBuilder().setExistingJobId(existing).build();
    if (request.hasRetry()) job.setRetry(request.getRetry());
    JobRecord.Builder record =
        JobRecord.newBuilder().setOrder(open.nextOrder()).setRequestHash(hash);
    if (!request.getDebounce().isEmpty())
      debouncing.replaceWaiting(record, job, request.getLongestWaitMs());
    if (job.getRunAtMs() > open.nowMs()) job.setHold(Hold.DELAYED);
    jobs.create(record, job, request.getPayload(), permit);
    long deadlineMs = request.getDeadlineMs();
    if (deadlineMs != 0 && deadlineMs <= open.nowMs()) missDeadline(request.getJobId());
    return applied();
  }

  public Outcome cancel(Author author, CancelJob request) {
    JobRecord record = jobs.findFor(author, Ability.CANCEL, request.getJobId());
    if (record == null) return Jobs.unknown(request.getJobId());
    Job job = record.getJob();
    Permit permit = authority.permit(author.did(), Ability.CANCEL, job);
    if (permit.denied()) return permit.outcome();
    if (!meets(job, request.getOnlyIf())) return Refusal.JOB_NOT_AS_EXPECTED.of(job.getJobId());
    if (job.getState() == State.CANCELLED) return applied();
    if (job.getHoldsKey()) return Refusal.JOB_HOLDS_KEY.of(job.getJobId());
    if (Jobs.isFinished(job)) return Jobs.alreadyFinished(job);
    cancel(record, author, permit);
    return applied();
  }

  public void cancel(JobRecord record, Author author, Permit permit) {
    jobs.change(
        record,
        jobs.finished(record.getJob(), State.CANCELLED).setError("cancelled by " + author.did()),
        Jobs.because(Cause.CANCELLED).setDelegationId(permit.delegationId()));
  }

  public Outcome retry(Author author, RetryJob request) {
    JobRecord record = jobs.findFor(author, Ability.RETRY, request.getJobId());
    if (record == null) return Jobs.unknown(request.getJobId());
    Job job = record.getJob();
    Permit permit = authority.permit(author.did(), Ability.RETRY, job);
    if (permit.denied()) return permit.outcome();
    if (!meets(job, request.getOnlyIf())) return Refusal.JOB_NOT_AS_EXPECTED.of(job.getJobId());
    if (!job.getGraphId().isEmpty()) {
      return Refusal.TASK_NOT_RETRYABLE.of(job.getJobId(), job.getGraphId());
    }
    if (job.getState() != State.FAILED && job.getState() != State.CANCELLED) {
      return Refusal.JOB_NOT_RETRYABLE.of(job.getJobId());
    }
    JobRecord namesake = jobs.namesake(job);
    if (jobs.isNameTaken(record) && namesake != null) {
      return Refusal.JOB_NAME_TAKEN.of(
          namesake.getJob().getJobId(), job.getUnique() + job.getDebounce(), job.getJobId());
    }
    // A deadline that has passed would fail the job again before it could start.
    Job.Builder again = afresh(job);
    if (job.getDeadlineMs() <= open.nowMs()) again.clearDeadlineMs();
    if (again.getRunAtMs() > open.nowMs()) again.setHold(Hold.DELAYED);
    if (namesake != null && job.getHoldsKey()) again.clearUnique().clearDebounce();
    else if (namesake != null) debouncing.replace(namesake, job.getJobId());
    jobs.change(record, again, Jobs.because(Cause.RETRIED).setDelegationId(permit.delegationId()));
    return applied();
  }

  /** Returns a finished job as it is with all its attempts back. */
  public static Job.Builder afresh(Job job) {
    Job.Builder again = Jobs.pendingAgain(job).clearFailures().clearError();
    // After a failure the time is that of a back-off, and no longer the one that was asked for.
    return job.getFailures() > 0 ? again.clearRunAtMs() : again;
  }

  /** Puts a delayed or blocked job in the ready queue. */
  public void release(JobRecord record) {
    jobs.change(record, record.getJob().toBuilder().clearHold(), Jobs.because(Cause.READY));
  }

  public void missDeadline(String jobId) {
    JobRecord record = jobs.require(jobId);
    Instant deadline = Instant.ofEpochMilli(record.getJob().getDeadlineMs());
    jobs.change(
        record,
        jobs.finished(record.getJob(), State.FAILED).setError("its deadline passed at " + deadline),
        Jobs.because(Cause.DEADLINE_PASSED));
  }

  public static Outcome idTaken(JobRecord known) {
    return Refusal.JOB_ID_TAKEN.of(known.getJob().getJobId());
  }

  private static boolean meets(Job job, JobCondition condition) {
    List<Integer> states = condition.getStatesValueList();
    List<Integer> holds = condition.getHoldsValueList();
    return (states.isEmpty() || states.contains(job.getStateValue()))
        && (holds.isEmpty()
            || job.getState() != State.PENDING
            || holds.contains(job.getHoldValue()));
  }
}
