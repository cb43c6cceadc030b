package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.applied;

import io.muster.ops.internal.text.Hex;
import io.muster.proto.Capability.Ability;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Limit;
import io.muster.proto.Outcome;
import io.muster.proto.SkipJob;
import io.muster.rules.internal.group.Authority;
import io.muster.rules.internal.group.Permit;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.step.Author;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Journal;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Timer;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Tuple;

/** The rules that let an ordered key go on: SkipJob, and a change to the key's limit. */
public final class Ordering {
  private final OpenGroup open;
  private final Authority authority;
  private final Jobs jobs;
  private final KeyLines lines;

  Ordering(OpenGroup open, Authority authority, Jobs jobs, KeyLines lines) {
    this.open = open;
    this.authority = authority;
    this.jobs = jobs;
    this.lines = lines;
  }

  public Outcome skip(Author author, SkipJob request) {
    JobRecord record = jobs.findFor(author, Ability.CANCEL, request.getJobId());
    if (record == null) return Jobs.unknown(request.getJobId());
    Job job = record.getJob();
    Permit permit = authority.permit(author.did(), Ability.CANCEL, job);
    if (permit.denied()) return permit.outcome();
    if (!job.getHoldsKey()) return Refusal.JOB_HOLDS_NO_KEY.of(job.getJobId());
    jobs.change(
        record,
        job.toBuilder(),
        Jobs.because(JobChange.Cause.PASSED_OVER).setDelegationId(permit.delegationId()));
    return applied();
  }

  /**
   * Frees the jobs that the limits on these keys no longer hold: some now, and the rest by timer.
   */
  void review(String pattern) {
    resumeReview(Tuple.join(pattern, ""));
  }

  /** Goes on from the place that a timer names. */
  public void resumeReview(String subject) {
    String pattern = Tuple.split(subject).get(0);
    Index.Entry entry = lines.ceiling(pattern, Hex.parse(Tuple.split(subject).get(1)));
    Journal.Allowance allowance = open.journal().allow(Bounds.STEP_WORK, Bounds.STEP_BYTES);
    while (entry != null && allowance.remains()) {
      open.journal().spend(1, 0);
      entry = lines.ceiling(pattern, reviewPlace(entry));
    }
    if (entry != null)
      open.timers()
          .add(open.nowMs() + 1, Timer.KEY_LINES, Tuple.join(pattern, Hex.of(entry.key())));
  }

  /** Returns the next place to look at. */
  private byte[] reviewPlace(Index.Entry entry) {
    JobRecord record = jobs.require(Tuple.text(entry.value()));
    Job job = record.getJob();
    Limit limit = lines.ordering(job.getKey());
    if (job.getHoldsKey() && (limit == null || limit.getPassFailures())) {
      jobs.change(record, job.toBuilder(), Jobs.because(JobChange.Cause.PASSED_OVER));
    } else if (!jobs.releaseIfFree(job.getJobId()) && limit == null) {
      lines.leave(record);
      jobs.amend(record.toBuilder().clearInLine());
    }
    return limit == null || limit.getPassFailures() ? Tuple.after(entry.key()) : KeyLines.past(job);
  }
}
