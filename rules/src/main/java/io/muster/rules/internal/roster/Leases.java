package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.refuses;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Capability.Ability;
import io.muster.proto.CompleteJob;
import io.muster.proto.ExpireWork;
import io.muster.proto.FailJob;
import io.muster.proto.Job;
import io.muster.proto.Job.Hold;
import io.muster.proto.Job.State;
import io.muster.proto.JobChange;
import io.muster.proto.JobChange.Cause;
import io.muster.proto.Outcome;
import io.muster.proto.Progress;
import io.muster.proto.ReportProgress;
import io.muster.proto.YieldWork;
import io.muster.rules.internal.group.Authority;
import io.muster.rules.internal.group.Permit;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.step.Author;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.OpenGroup;
import java.time.Instant;

/** The rules for a Claimed job: how its lease starts, goes on and ends. */
public final class Leases {
  private static final int NOTE_BYTES = 1024;

  private final OpenGroup open;
  private final Authority authority;
  private final Eligibility eligibility;
  private final Jobs jobs;
  private final Artifacts artifacts;
  private final ResultCache cache;

  Leases(
      OpenGroup open,
      Authority authority,
      Eligibility eligibility,
      Jobs jobs,
      Artifacts artifacts,
      ResultCache cache) {
    this.eligibility = eligibility;
    this.open = open;
    this.authority = authority;
    this.jobs = jobs;
    this.artifacts = artifacts;
    this.cache = cache;
  }

  void grant(
      JobRecord record, String claimer, long fromMs, long durationMs, JobChange.Builder how) {
    Job job = record.getJob();
    jobs.change(
        record,
        job.toBuilder()
            .setState(State.CLAIMED)
            .clearHold()
            .setClaimer(claimer)
            .setAttempt(job.getAttempt() + 1)
            .setClaimedAtMs(fromMs)
            .setLeaseDeadlineMs(fromMs + durationMs),
        how.setCause(Cause.GRANTED));
    eligibility.watch(claimer, how.getDelegationId(), fromMs + durationMs);
  }

  /** Renews the lease of a job that the author is known to hold. */
  Outcome renew(Author author, JobRecord record, long durationMs, Permit permit) {
    Job job = record.getJob();
    Outcome routed = eligibility.mayRenew(job);
    if (refuses(routed)) return routed;
    long stampMs = author.hlc().getWallMs();
    // Holders merge the group's clock, which another member can push ahead of log time. A stamp
    // that is late only for that reason must not cost a lease.
    boolean pushed = stampMs <= author.groupWallMs() && open.nowMs() <= job.getLeaseDeadlineMs();
    if (stampMs > job.getLeaseDeadlineMs() && !pushed) {
      return Refusal.RENEWAL_TOO_LATE.of(job.getJobId(), stampMs - job.getLeaseDeadlineMs());
    }
    if (stampMs < job.getClaimedAtMs()) return applied();
    jobs.change(
        record,
        job.toBuilder().setClaimedAtMs(stampMs).setLeaseDeadlineMs(stampMs + durationMs),
        Jobs.because(Cause.RENEWED).setDelegationId(permit.delegationId()));
    eligibility.watch(author.did(), permit.delegationId(), stampMs + durationMs);
    return applied();
  }

  public Outcome complete(Author author, CompleteJob request) {
    JobRecord record = jobs.findFor(author, request.getJobId());
    if (record == null) return Jobs.unknown(request.getJobId());
    Job job = record.getJob();
    Permit permit = authority.permit(author.did(), Ability.COMPLETE, job);
    Outcome check =
        firstRefusal(
            permit.outcome(),
            holds(author, job, request.getAttempt()),
            eligibility.mayGoOn(job),
            Forms.size("result", request.getResult(), Bounds.CONTENT_BYTES),
            Forms.optionalName("cache key", request.getCacheKey()),
            artifacts.checkOutputs(job, request.getOutputArtifactsList()));
    if (refuses(check)) return check;

    ByteString result = request.getResult();
    if (request.getFromCache()) {
      result = cache.use(job, request.getCacheKey());
      if (result == null) {
        return Refusal.CACHE_MISS.of();
      }
    } else if (!request.getCacheKey().isEmpty() && !eligibility.isShutOut(job)) {
      cache.put(job, request.getCacheKey(), result);
    }
    jobs.change(
        jobs.withResult(record, result),
        jobs.finished(job, request.getFromCache() ? State.CACHED : State.COMPLETED)
            .clearError()
            .addAllOutputArtifacts(request.getOutputArtifactsList()),
        Jobs.because(Cause.COMPLETED).setDelegationId(permit.delegationId()));
    return applied();
  }

  public Outcome fail(Author author, FailJob request) {
    JobRecord record = jobs.findFor(author, request.getJobId());
    if (record == null) return Jobs.unknown(request.getJobId());
    Job job = record.getJob();
    Permit permit = authority.permit(author.did(), Ability.COMPLETE, job);
    Outcome check =
        firstRefusal(
            permit.outcome(), holds(author, job, request.getAttempt()), eligibility.mayGoOn(job));
    if (refuses(check)) return check;
    String detail =
        open.version().keepsTheEndOfAFailure()
            ? Text.cutMiddle(request.getDetail(), Bounds.DETAIL_BYTES)
            : Text.cut(request.getDetail(), Bounds.DETAIL_BYTES);
    Job.Builder after = afterFailure(job, request.getRetryable(), detail);
    if (after.getState() == State.PENDING) {
      after.setHold(Hold.DELAYED).setRunAtMs(open.nowMs() + Retries.backoffMs(job, open.version()));
    }
    end(record, after, Jobs.because(Cause.FAILED).setDelegationId(permit.delegationId()));
    return applied();
  }

  public Outcome giveBack(Author author, YieldWork request) {
    JobRecord record = jobs.findFor(author, request.getJobId());
    if (record == null) return Jobs.unknown(request.getJobId());
    Outcome check = holds(author, record.getJob(), request.getAttempt());
    if (refuses(check)) return check;
    end(record, Jobs.pendingAgain(record.getJob()), Jobs.because(Cause.YIELDED));
    return applied();
  }

  public Outcome expire(Author author, ExpireWork request) {
    String jobId = request.getJobId();
    JobRecord record =
        author.arrival().byService() ? jobs.find(jobId) : jobs.findFor(author, jobId);
    if (record == null) return Jobs.unknown(request.getJobId());
    Job job = record.getJob();
    int attempt = request.getAttempt();
    if (attempt < 1 || attempt > job.getAttempt()) return stale(job, attempt);
    if (attempt < job.getAttempt() || job.getState() != State.CLAIMED) return applied();
    if (Math.min(author.hlc().getWallMs(), open.nowMs()) <= job.getLeaseDeadlineMs()) {
      return Refusal.LEASE_NOT_EXPIRED.of(
          job.getJobId(), Instant.ofEpochMilli(job.getLeaseDeadlineMs()));
    }
    String error = "the lease of " + job.getClaimer() + " expired";
    if (record.getSpareAttempt() == attempt) {
      // The job may never have started.
      JobRecord spared = record.toBuilder().setSpared(true).build();
      end(spared, Jobs.pendingAgain(job).setError(error), Jobs.because(Cause.EXPIRED));
    } else {
      end(record, afterFailure(job, true, error), Jobs.because(Cause.EXPIRED));
    }
    return applied();
  }

  public Outcome report(Author author, ReportProgress request) {
    JobRecord record = jobs.findFor(author, request.getJobId());
    if (record == null) return Jobs.unknown(request.getJobId());
    Job job = record.getJob();
    Progress progress = request.getProgress();
    Outcome check =
        firstRefusal(
            authority.permit(author.did(), Ability.CLAIM, job).outcome(),
            holds(author, job, request.getAttempt()),
            eligibility.mayGoOn(job),
            Forms.count("percent", progress.getPercent(), 100));
    if (refuses(check)) return check;
    Progress.Builder cut = progress.toBuilder().setNote(Text.cut(progress.getNote(), NOTE_BYTES));
    jobs.change(record, job.toBuilder().setProgress(cut), Jobs.because(Cause.PROGRESSED));
    return applied();
  }

  /** Takes a job from a holder that lost the authority to hold it. No attempt is used up. */
  void release(JobRecord record) {
    end(record, Jobs.pendingAgain(record.getJob()), Jobs.because(Cause.RELEASED));
  }

  static Outcome holds(Author author, Job job, int attempt) {
    if (Jobs.isFinished(job)) return Jobs.alreadyFinished(job);
    if (job.getState() != State.CLAIMED) {
      return Refusal.JOB_NOT_CLAIMED.of(job.getJobId());
    }
    if (!job.getClaimer().equals(author.did())) {
      return Refusal.NOT_THE_HOLDER.of(job.getJobId(), job.getClaimer());
    }
    return attempt == job.getAttempt() ? applied() : stale(job, attempt);
  }

  private Job.Builder afterFailure(Job job, boolean retryable, String error) {
    int failures = job.getFailures() + 1;
    boolean again = retryable && failures < Retries.maxAttempts(job);
    Job.Builder after = again ? Jobs.pendingAgain(job) : jobs.finished(job, State.FAILED);
    return after.setFailures(failures).setError(error);
  }

  private void end(JobRecord record, Job.Builder after, JobChange.Builder change) {
    if (after.getClaimer().isEmpty()) change.setFormerClaimer(record.getJob().getClaimer());
    jobs.change(record, after, change);
  }

  private static Outcome stale(Job job, int attempt) {
    return Refusal.STALE_ATTEMPT.of(
        job.getJobId(), job.getAttempt(), Integer.toUnsignedString(attempt));
  }
}
