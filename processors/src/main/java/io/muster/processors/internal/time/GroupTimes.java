package io.muster.processors.internal.time;

import io.muster.rules.internal.Chores;
import io.muster.rules.internal.state.Head;

/** When one group next needs a chore or a heartbeat. All times are log times. */
final class GroupTimes {
  /** A chore that has not landed by then is sent again, with the wait doubled each time. */
  private static final long RESEND_MS = 1_000;

  private static final long REFUSED_MS = 10;
  private static final int MAX_DOUBLINGS = 5;
  private static final int MAX_REFUSED_DOUBLINGS = 11;
  private static final int MAX_QUIET_INTERVALS = 20;

  /** Heartbeats fall on a grid, so that those of many groups share one transaction. */
  private static final int GRID_STEPS_PER_INTERVAL = 6;

  private final String groupId;
  private final long heartbeatMs;
  private volatile Head head = Head.getDefaultInstance();
  private long graceMs;
  private long holdUntilMs;
  private int unlanded;
  private int refused;
  private long beatAtMs = Long.MAX_VALUE;
  private long beatSequence;
  private int quietIntervals = 1;

  GroupTimes(String groupId, long heartbeatMs) {
    this.groupId = groupId;
    this.heartbeatMs = heartbeatMs;
  }

  String groupId() {
    return groupId;
  }

  Head head() {
    return head;
  }

  void reached(Head latest, long nowMs) {
    if (latest.getFounded() && latest.getSequence() != head.getSequence()) {
      beatAtMs = Math.min(beatAtMs, onGrid(nowMs + heartbeatMs));
    }
    head = latest;
  }

  /** Leaves leases alone for that long past their deadlines. */
  void allow(long latestGraceMs) {
    graceMs = latestGraceMs;
  }

  long dueMs() {
    return Math.min(choreMs(), beatAtMs);
  }

  long choreMs() {
    return Math.max(Chores.dueMs(head, graceMs), holdUntilMs);
  }

  long beatMs() {
    return beatAtMs;
  }

  /** One round of chores is in flight at a time, so a backlog does not fill up with repeats. */
  void choresSent(long nowMs) {
    holdUntilMs = nowMs + (RESEND_MS << unlanded);
    unlanded = Math.min(unlanded + 1, MAX_DOUBLINGS);
  }

  /** Backing off after refusals keeps a chore that cannot apply from flooding the audit log. */
  void choreLanded(boolean wasRefused, long nowMs) {
    unlanded = 0;
    holdUntilMs = wasRefused ? nowMs + (REFUSED_MS << refused) : 0;
    refused = wasRefused ? Math.min(refused + 1, MAX_REFUSED_DOUBLINGS) : 0;
  }

  void beatSent(long nowMs) {
    boolean quiet = beatSequence == head.getSequence();
    quietIntervals = quiet ? Math.min(2 * quietIntervals, MAX_QUIET_INTERVALS) : 1;
    beatSequence = head.getSequence();
    beatAtMs = onGrid(nowMs + quietIntervals * heartbeatMs);
  }

  private long onGrid(long timeMs) {
    return timeMs - timeMs % Math.max(1, heartbeatMs / GRID_STEPS_PER_INTERVAL);
  }
}
