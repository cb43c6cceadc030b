package io.muster.rules.internal;

import com.google.protobuf.ByteString;
import io.muster.proto.Job;
import io.muster.proto.JobChange.Cause;
import io.muster.proto.ScheduleJob;
import io.muster.rules.internal.roster.Jobs;
import io.muster.rules.internal.roster.LeaseIndex;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.state.Rewind;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.Journal;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Retained;
import io.muster.rules.internal.step.Timeline;
import io.muster.rules.internal.step.Timer;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;

/**
 * After log time has gone back, moves back what was dated by the wrong clock, which is whatever
 * seems to have been set in the future. It goes on over as many steps as it needs.
 *
 * <p>A new sort of timer needs nothing here, as long as its rule acts when it fires, and does not
 * look at the time again.
 */
final class Redating {
  private final GroupRules rules;
  private final OpenGroup open;
  private final Jobs jobs;

  Redating(GroupRules rules) {
    this.rules = rules;
    this.open = rules.open;
    this.jobs = rules.roster.jobs();
  }

  static Rewind begin(long fromMs, long toMs) {
    return Rewind.newBuilder()
        .setToMs(toMs)
        .setByMs(fromMs - toMs)
        .setStage(Rewind.Stage.DESIGNATIONS)
        .build();
  }

  static boolean isUnderWay(Head.Builder head) {
    return head.hasRewind() && head.getRewind().getStage() != Rewind.Stage.DONE;
  }

  /** The times that an op names are by its author's clock, which may be right while ours is not. */
  static void dateByStamp(OpenGroup open, ScheduleJob request, long stampMs) {
    if (stampMs >= open.nowMs() - LogTime.SMALL_STEP_MS || !open.version().checksTheBrokersClock())
      return;
    open.timers().backdate(request.getRunAtMs(), Timer.RUN_AT, request.getJobId(), stampMs);
    open.timers()
        .backdate(request.getDeadlineMs(), Timer.JOB_DEADLINE, request.getJobId(), stampMs);
  }

  void proceed(Journal.Allowance allowance) {
    Rewind.Builder rewind = open.head().getRewind().toBuilder();
    while (rewind.getStage() != Rewind.Stage.DONE && allowance.remains()) {
      open.journal().strain(Effort.READ);
      byte[] done = redateNext(rewind.getStage(), rewind.getFromKey().toByteArray());
      if (done.length > 0) rewind.setFromKey(ByteString.copyFrom(Tuple.after(done)));
      else rewind.setStageValue(next(rewind.getStage()).getNumber()).clearFromKey();
    }
    open.head().setRewind(rewind);
  }

  /** Returns the key of what it has looked at, or nothing at the end of a stage. */
  private byte[] redateNext(Rewind.Stage stage, byte[] from) {
    return switch (stage) {
      case DESIGNATIONS -> {
        rules.coordination.redateDesignations();
        yield Tuple.EMPTY;
      }
      case LEASES -> redateLease(from);
      case TIMERS -> redateTimer(from);
      case RETAINED -> redateRetained(from);
      case DONE, UNRECOGNIZED -> Tuple.EMPTY;
    };
  }

  private static Rewind.Stage next(Rewind.Stage stage) {
    return switch (stage) {
      case DESIGNATIONS -> Rewind.Stage.LEASES;
      case LEASES -> Rewind.Stage.TIMERS;
      case TIMERS -> Rewind.Stage.RETAINED;
      case RETAINED, DONE, UNRECOGNIZED -> Rewind.Stage.DONE;
    };
  }

  /** A lease starts afresh, which gives its holder the time to learn of the change. */
  private byte[] redateLease(byte[] from) {
    Index.Entry lease = open.index(Table.LEASES).ceiling(from);
    if (lease == null) return Tuple.EMPTY;
    JobRecord record = jobs.require(LeaseIndex.jobId(lease));
    Job job = record.getJob();
    long aheadMs = job.getClaimedAtMs() - open.nowMs();
    if (aheadMs > 0) {
      change(
          record,
          job.toBuilder()
              .setClaimedAtMs(open.nowMs())
              .setLeaseDeadlineMs(job.getLeaseDeadlineMs() - aheadMs));
    }
    return lease.key();
  }

  private byte[] redateTimer(byte[] from) {
    Timeline.Dated<Timer> timer = open.timers().from(from);
    if (timer == null) return Tuple.EMPTY;
    long setMs = timer.setMs() == Timeline.UNDATED ? open.head().getUpgradedAtMs() : timer.setMs();
    if (setMs <= open.nowMs()) return timer.key();
    long byMs = distanceMs(setMs);
    long dueMs = Math.max(open.nowMs(), timer.dueMs() - byMs);
    String name = timer.item().name();
    switch (timer.item().sort()) {
      case RUN_AT -> {
        JobRecord record = jobs.require(name);
        if (record.getLatestRunAtMs() > byMs) {
          record = record.toBuilder().setLatestRunAtMs(record.getLatestRunAtMs() - byMs).build();
        }
        change(record, record.getJob().toBuilder().setRunAtMs(dueMs));
      }
      case JOB_DEADLINE -> {
        JobRecord record = jobs.require(name);
        change(record, record.getJob().toBuilder().setDeadlineMs(dueMs));
      }
      case PAUSE_END -> rules.roster.pauses().redate(name, byMs);
      // These two follow the calendar, and not the time at which they were set.
      case SCHEDULE -> rules.roster.schedules().replan(name);
      case DELEGATION -> {
        open.timers().remove(timer.item().atMs(), Timer.DELEGATION, name);
        rules.delegations.planForgetting(name);
      }
      default -> bringForward(open.timers(), timer, dueMs, setMs - byMs);
    }
    return timer.key();
  }

  private byte[] redateRetained(byte[] from) {
    Timeline.Dated<Retained> kept =
        open.finished().from(from.length == 0 ? Tuple.of(open.nowMs() + 1) : from);
    if (kept == null) return Tuple.EMPTY;
    if (kept.setMs() != Timeline.SUPERSEDED && kept.dueMs() > open.nowMs()) {
      bringForward(open.finished(), kept, open.nowMs(), open.nowMs());
    }
    return kept.key();
  }

  /** The second figure is the greater if time went back again before this was reached. */
  private long distanceMs(long setMs) {
    return Math.min(setMs - 1, Math.max(open.head().getRewind().getByMs(), setMs - open.nowMs()));
  }

  private <S extends Enum<S>> void bringForward(
      Timeline<S> timeline, Timeline.Dated<S> dated, long dueMs, long setMs) {
    timeline.bringForward(dated, dueMs, setMs);
    open.journal().strain(Effort.CHANGE);
  }

  private void change(JobRecord record, Job.Builder after) {
    jobs.change(record, after, Jobs.because(Cause.REDATED));
  }
}
