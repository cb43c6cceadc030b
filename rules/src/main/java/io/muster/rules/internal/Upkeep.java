package io.muster.rules.internal;

import io.muster.rules.internal.roster.Roster;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Journal;
import io.muster.rules.internal.step.Retained;
import io.muster.rules.internal.step.Timeline;
import io.muster.rules.internal.step.Timer;
import io.muster.rules.internal.step.Workspace;

/** What the passing of log time does: timers, time-outs in the buffer, and retention. */
final class Upkeep {
  private static final long LONGEST_EVICTION_DELAY_MS = 60_000;

  private final Machine machine;
  private final Workspace workspace;
  private final Roster roster;

  Upkeep(Machine machine) {
    this.machine = machine;
    this.workspace = machine.workspace;
    this.roster = machine.roster;
  }

  void fireTimers(Journal.Allowance allowance) {
    while (allowance.remains()) {
      Timeline.Item<Timer> due = workspace.timers().firstUpTo(workspace.nowMs());
      if (due == null) break;
      workspace.timers().remove(due.atMs(), due.sort(), due.name());
      fire(due);
      machine.progress.settle();
    }
  }

  void dropTimedOut(Journal.Allowance allowance) {
    // An op whose parent is decided, but which the backlog has not reached, is not overdue.
    while (allowance.remains() && !machine.buffer.hasBacklog()) {
      long dropMs = dropMs();
      if (dropMs == 0 || dropMs > workspace.nowMs()) break;
      machine.buffer.dropOldest();
    }
  }

  void evict() {
    Journal.Allowance allowance = workspace.journal().allow(Bounds.STEP_WORK, Bounds.STEP_BYTES);
    long finishedByMs = workspace.nowMs() - machine.rows.settings().getJobRetentionMs();
    while (allowance.remains()) {
      Timeline.Item<Retained> item = workspace.finished().firstUpTo(finishedByMs);
      if (item == null) break;
      switch (item.sort()) {
        case JOB -> roster.jobs().evict(roster.jobs().require(item.name()));
        case GRAPH -> machine.graphs.evictNext(item.name());
        case CACHE_ENTRY -> roster.cache().evict(item.name());
      }
    }
    machine.receipts.forgetOld();
  }

  /** Records in the head when time next has something to do. */
  void planNext() {
    Head.Builder head = workspace.head();
    head.setFirstTimerMs(workspace.timers().firstMs());
    head.setOldestFinishedMs(workspace.finished().firstMs());
    head.setFirstLeaseDeadlineMs(roster.leaseIndex().firstDeadlineMs());
    head.setNextTimerMs(earlier(head.getFirstTimerMs(), earlier(dropMs(), evictionMs())));
  }

  private void fire(Timeline.Item<Timer> due) {
    String subject = due.name();
    switch (due.sort()) {
      case CONTEST -> roster.contests().close(subject);
      case JOB_DEADLINE -> roster.scheduling().missDeadline(subject);
      case RUN_AT -> roster.scheduling().release(roster.jobs().require(subject));
      case CLAIM_LAPSE -> roster.claims().lapse(subject);
      case RATE_WINDOW -> roster.limits().closeWindow(subject);
      case UNPARK -> roster.ready().unparkFrom(subject);
      case ABSENT_PARENT -> machine.absences.announce(subject);
      case SCHEDULE -> roster.schedules().fire(subject, due.atMs());
      case DELEGATION -> machine.delegations.forget(subject);
      case GRAPH_DRAFT -> machine.drafts.drop(subject);
    }
  }

  private long dropMs() {
    long oldestMs = machine.buffer.oldestMs();
    return oldestMs == 0 ? 0 : oldestMs + machine.rows.settings().getBufferTimeoutMs();
  }

  /**
   * Any step evicts what is due. A quiet group waits a little, so that one Tick covers many jobs.
   */
  private long evictionMs() {
    long oldestMs = workspace.head().getOldestFinishedMs();
    if (oldestMs == 0) return 0;
    long retentionMs = machine.rows.settings().getJobRetentionMs();
    return oldestMs + retentionMs + Math.min(retentionMs / 4, LONGEST_EVICTION_DELAY_MS);
  }

  /** Zero stands for never. */
  private static long earlier(long oneMs, long otherMs) {
    return oneMs == 0 || otherMs == 0 ? oneMs + otherMs : Math.min(oneMs, otherMs);
  }
}
