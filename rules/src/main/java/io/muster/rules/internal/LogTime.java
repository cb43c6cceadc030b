package io.muster.rules.internal;

import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.rules.internal.group.KeyRights;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.step.Bounds;

/**
 * Decides the log time of a step. That is the broker's append time, unless the broker's clock has
 * stepped. A large step, either way, is then followed only if the op's stamp agrees with it.
 *
 * <p>Replay gives an entry's log time in place of the append time, and must come to that same time.
 */
public final class LogTime {
  /** Log time waits for a clock that has gone back by no more than this. */
  public static final long SMALL_STEP_MS = 10_000;

  /** A step forward of up to this is believed, since an op can be that long on its way. */
  public static final long LARGE_STEP_MS = 300_000;

  /** After a longer step forward, nothing is forgotten for a while, in case it is undone. */
  private static final long HUGE_STEP_MS = 90 * Bounds.DAY_MS;

  private static final long HOLD_MS = 7 * Bounds.DAY_MS;

  private final Store store;
  private final Head.Builder head;
  private final VerifiedOp op;
  private final boolean byService;
  private final long appendMs;
  private final long beforeMs;

  private LogTime(Store store, Head.Builder head, VerifiedOp op, boolean byService, long appendMs) {
    this.store = store;
    this.head = head;
    this.op = op;
    this.byService = byService;
    this.appendMs = appendMs;
    this.beforeMs = head.getLogTimeMs();
  }

  /** Moves a group's log time and horizon to those of an op's step. */
  static void enter(
      Store store, GroupRules rules, VerifiedOp op, boolean byService, long appendTimeMs) {
    Head.Builder head = rules.open.head();
    long retentionMs = rules.rows.settings().getOpRetentionMs();
    long appendMs = Math.max(1, appendTimeMs);
    long stepMs = appendMs - head.getLogTimeMs();
    boolean usual = stepMs >= -SMALL_STEP_MS && stepMs <= LARGE_STEP_MS;
    if (usual || !rules.open.version().checksTheBrokersClock()) {
      if (stepMs > 0) head.setLogTimeMs(appendMs);
    } else {
      new LogTime(store, head, op, byService, appendMs).meetStep(retentionMs);
    }
    head.setHorizonMs(Math.max(head.getHorizonMs(), head.getLogTimeMs() - retentionMs));
  }

  /** Notes, at an upgrade, what the old version has dated and forgotten without keeping track. */
  static void inherit(Head.Builder head) {
    head.setUpgradedAtMs(head.getLogTimeMs()).setInheritedHorizonMs(head.getHorizonMs());
  }

  /** Returns the time until which nothing from before a huge step is forgotten, or 0. */
  static long holdEndMs(Head.Builder head) {
    return head.getLeaptToMs() == 0 ? 0 : head.getLeaptToMs() + HOLD_MS;
  }

  private void meetStep(long retentionMs) {
    if (appendMs > beforeMs) {
      goOnTo(believesStepForward() ? appendMs : op.wallMs());
    } else if (believesStepBack()) {
      goBack(retentionMs);
    } else if (byService) {
      // While the broker's clock is behind, the service's keeps the time.
      goOnTo(Math.min(op.wallMs(), Bounds.TIME_MS));
    }
  }

  /**
   * The service sends an op whenever something is due, so log time passes far over such a moment
   * only after an outage or by a wrong clock. An op's stamp tells which. Any other step is
   * harmless, and an old stamp must not keep a delegation alive.
   */
  private boolean believesStepForward() {
    long recentMs = appendMs - LARGE_STEP_MS;
    return op.wallMs() >= recentMs
        || Chores.dueMs(head.build(), 0) >= recentMs
        || op.op().getActionsList().stream().anyMatch(LogTime::bringsAToken)
        || authorsRights().validUntilMs() <= appendMs;
  }

  /** Time never returns to where an op or a revocation that has been forgotten would count. */
  private boolean believesStepBack() {
    long stampMs = op.wallMs();
    if (stampMs < appendMs - SMALL_STEP_MS || stampMs > appendMs + SMALL_STEP_MS) return false;
    if (earliestMs() <= head.getForgottenUpToMs()) return false;
    if (byService) return true;
    KeyRights rights = authorsRights();
    return earliestMs() >= head.getInheritedHorizonMs()
        && !refuses(rights.standing())
        && rights.isAdmin()
        && rights.loans().isEmpty();
  }

  private void goOnTo(long timeMs) {
    if (timeMs <= beforeMs) return;
    head.setLogTimeMs(timeMs);
    if (timeMs - beforeMs > HUGE_STEP_MS) head.setLeaptToMs(timeMs);
  }

  private void goBack(long retentionMs) {
    long inheritedMs = Math.min(head.getInheritedHorizonMs(), earliestMs());
    long floorMs = Math.max(head.getForgottenUpToMs() + 1, inheritedMs);
    head.setLogTimeMs(appendMs)
        .setInheritedHorizonMs(inheritedMs)
        .setHorizonMs(Math.min(head.getHorizonMs(), Math.max(floorMs, appendMs - retentionMs)))
        .setHlc(HybridClock.reading(appendMs, 0))
        .setCoordinatorSeenMs(Math.min(head.getCoordinatorSeenMs(), appendMs))
        .clearLeaptToMs()
        .setRewind(Redating.begin(beforeMs, appendMs));
  }

  private long earliestMs() {
    return Math.min(op.wallMs(), appendMs);
  }

  /** It opens the group afresh, since replay does not ask and must spend the same effort. */
  private KeyRights authorsRights() {
    return new GroupRules(store, op.groupId()).authority.at(op.author(), beforeMs);
  }

  private static boolean bringsAToken(Action action) {
    return action.hasJoin() || action.hasDelegate();
  }
}
