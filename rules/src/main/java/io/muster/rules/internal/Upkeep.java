package io.muster.rules.internal;

import io.muster.rules.internal.roster.Roster;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.Journal;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Retained;
import io.muster.rules.internal.step.Timeline;
import io.muster.rules.internal.step.Timer;

/** What the passing of log time does: timers, time-outs in the buffer, and retention. */
final class Upkeep {
  private static final long LONGEST_EVICTION_DELAY_MS = 60_000;

  private final GroupRules rules;
  private final OpenGroup open;
  private final Roster roster;

  Upkeep(GroupRules rules) {
    this.rules = rules;
    this.open = rules.open;
    this.roster = rules.roster;
  }

  void fireTimers(Journal.Allowance allowance) {
    while (allowance.remains()) {
      Timeline.Item<Timer> due = open.timers().firstUpTo(open.nowMs());
      if (due == null) break;
      open.timers().remove(due.atMs(), due.sort(), due.name());
      open.journal().strain(Effort.READ);
      fire(due);
      rules.progress.settle();
    }
  }

  void dropTimedOut(Journal.Allowance allowance) {
    // An op whose parent is decided, but which the backlog has not reached, is not overdue.
    while (allowance.remains() && !rules.buffer.hasBacklog()) {
      long dropMs = dropMs();
      if (dropMs == 0 || dropMs > open.nowMs()) break;
      rules.buffer.dropOldest();
    }
  }

  void evict() {
    Journal.Allowance allowance = open.journal().allow(Bounds.STEP_WORK, Bounds.STEP_BYTES);
    long finishedByMs = open.nowMs() - rules.rows.settings().getJobRetentionMs();
    while (allowance.remains()) {
      Timeline.Item<Retained> item = open.finished().firstUpTo(finishedByMs);
      if (item == null || evictionHoldMs() > open.nowMs()) break;
      switch (item.sort()) {
        case JOB -> roster.jobs().evict(roster.jobs().require(item.name()));
        case GRAPH -> rules.graphs.evictNext(item.name());
        case CACHE_ENTRY -> roster.cache().evict(item.name());
      }
    }
    if (LogTime.holdEndMs(open.head()) <= open.nowMs()) rules.receipts.forgetOld();
  }

  /** Records in the head when time next has something to do. */
  void planNext() {
    Head.Builder head = open.head();
    head.setFirstTimerMs(open.timers().firstMs());
    head.setOldestFinishedMs(open.finished().firstMs());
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
      case ABSENT_PARENT -> rules.absences.announce(subject);
      case SCHEDULE -> roster.schedules().fire(subject, due.atMs());
      case DELEGATION -> forgetDelegation(subject);
      case PAUSE_END -> roster.pauses().end(subject);
      case KEY_LINES -> roster.ordering().resumeReview(subject);
      case REVIEW -> roster.reviews().resume(subject);
      case GRAPH_DRAFT -> rules.drafts.drop(subject);
    }
  }

  private void forgetDelegation(String id) {
    long holdEndMs = LogTime.holdEndMs(open.head());
    if (holdEndMs > open.nowMs()) open.timers().add(holdEndMs, Timer.DELEGATION, id);
    else rules.delegations.forget(id);
  }

  /** Returns the time until which what finished before a huge step of the clock is kept, or 0. */
  private long evictionHoldMs() {
    Head.Builder head = open.head();
    return open.finished().firstMs() < head.getLeaptToMs() ? LogTime.holdEndMs(head) : 0;
  }

  private long dropMs() {
    long oldestMs = rules.buffer.oldestMs();
    // An op that came by a wrong clock waits from when log time went back.
    if (oldestMs > open.nowMs()) oldestMs = open.head().getRewind().getToMs();
    return oldestMs == 0 ? 0 : oldestMs + rules.rows.settings().getBufferTimeoutMs();
  }

  /**
   * Any step evicts what is due. A quiet group waits a little, so that one Tick covers many jobs.
   */
  private long evictionMs() {
    long oldestMs = open.head().getOldestFinishedMs();
    if (oldestMs == 0) return 0;
    long retentionMs = rules.rows.settings().getJobRetentionMs();
    long delayMs = Math.min(retentionMs / 4, LONGEST_EVICTION_DELAY_MS);
    return Math.max(oldestMs + retentionMs + delayMs, evictionHoldMs());
  }

  /** Zero stands for never. */
  private static long earlier(long oneMs, long otherMs) {
    return oneMs == 0 || otherMs == 0 ? oneMs + otherMs : Math.min(oneMs, otherMs);
  }
}
