package io.muster.processors.internal.time;

import io.muster.rules.internal.Chores;
import io.muster.rules.internal.LogTime;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.state.Head;
import java.util.function.LongSupplier;

/** When one group next needs a chore or a heartbeat. Times are by this machine's clock. */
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
  private final LogClock clock;
  private final ClockTicks ticks = new ClockTicks();
  private volatile Head head = Head.getDefaultInstance();
  private volatile long aheadOfBrokerMs;
  private String probeId = "";
  private long probeMs;
  private long graceMs;
  private long holdUntilMs;
  private int unlanded;
  private int refused;
  private long beatAtMs = Long.MAX_VALUE;
  private long beatSequence;
  private int quietIntervals = 1;

  GroupTimes(String groupId, long heartbeatMs, LongSupplier localMs) {
    this.clock = new LogClock(localMs);
    this.groupId = groupId;
    this.heartbeatMs = heartbeatMs;
  }

  String groupId() {
    return groupId;
  }

  Head head() {
    return head;
  }

  LogClock clock() {
    return clock;
  }

  ClockTicks ticks() {
    return ticks;
  }

  /**
   * Returns how far log time is from the broker's clock, or 0 if that is not far. Any thread may
   * call it.
   */
  long skewMs(long nowMs) {
    // A group with no op since the broker's clock was put right shows only against this machine's.
    long skewMs = aheadOfBrokerMs != 0 ? Math.abs(aheadOfBrokerMs) : head.getLogTimeMs() - nowMs;
    return skewMs > LogTime.SMALL_STEP_MS ? skewMs : 0;
  }

  /** Notes an op of the service's, whose landing will tell the time. */
  void sent(String opId, long nowMs) {
    probeId = opId;
    probeMs = nowMs;
  }

  /** Takes in the times of a step: the broker's, and the one that the rules gave it. */
  void stepped(String opId, long appendTimeMs, long logTimeMs, long nowMs) {
    long aheadMs = logTimeMs - appendTimeMs;
    aheadOfBrokerMs = Math.abs(aheadMs) > LogTime.SMALL_STEP_MS ? aheadMs : 0;
    // Where log time only waits for the broker's clock, it is that clock which says for how long.
    long timeMs = checksTheBroker() && aheadOfBrokerMs != 0 ? logTimeMs : appendTimeMs;
    if (opId.equals(probeId)) {
      clock.landed(probeMs, timeMs);
      ticks.landed(probeMs, appendTimeMs);
    }
    clock.heard(timeMs);
    if (checksTheBroker()) ticks.note(clock.offsetMs(), aheadOfBrokerMs, nowMs);
  }

  /** Takes up a group that has had no step on this instance. */
  void listed(long nowMs) {
    if (!checksTheBroker()) return;
    clock.passed(head.getLogTimeMs());
    ticks.note(clock.offsetMs(), aheadOfBrokerMs, nowMs);
  }

  void reached(Head latest, long nowMs) {
    if (latest.getLogTimeMs() < head.getLogTimeMs()) {
      clock.forget();
      holdUntilMs = 0;
    }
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
    return Math.min(Math.min(choreMs(), ticks.dueMs()), beatAtMs);
  }

  long choreMs() {
    long dueMs = Chores.dueMs(head, graceMs);
    return dueMs == Long.MAX_VALUE ? dueMs : Math.max(dueMs - clock.offsetMs(), holdUntilMs);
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

  private boolean checksTheBroker() {
    return RulesVersion.stored(head.getVersion()).checksTheBrokersClock();
  }

  private long onGrid(long timeMs) {
    return timeMs - timeMs % Math.max(1, heartbeatMs / GRID_STEPS_PER_INTERVAL);
  }
}
