package io.muster.rules.internal;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Outcome;
import io.muster.proto.Settings;
import io.muster.rules.internal.causal.Parents;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.step.Patterns;

/**
 * Turns away the ops that an older version of the rules would handle badly, since that version
 * itself cannot change. Its refusals stay outside the chain, and replay never asks it.
 *
 * <p>Such a version stores no count of what makes its steps slow. So the more a key already holds,
 * the less each further op may bring, which bounds the total by a harmonic sum.
 */
final class ArrivalGuard {
  private static final long STANDING_PATTERNS = 12_800;
  private static final long BUFFERED_CLAIMS = 64;

  /** A claim with a prefix may look at every kind of the group, so it counts as many. */
  private static final long WIDE_CLAIM = 16;

  private final GroupRules rules;
  private final VerifiedOp op;

  ArrivalGuard(GroupRules rules, VerifiedOp op) {
    this.rules = rules;
    this.op = op;
  }

  Outcome check() {
    RulesVersion version = rules.open.version();
    return firstRefusal(
        version.remembersOpsUntilTheirStamps() ? applied() : stamp(),
        version.boundsEffort() ? applied() : firstRefusal(standingClaims(), bufferedClaims()));
  }

  /** An op that is stamped beyond the retention would be forgotten while it is still accepted. */
  private Outcome stamp() {
    Settings settings = rules.rows.settings();
    long retentionMs = settings.getOpRetentionMs();
    for (Action action : op.op().getActionsList()) {
      Settings asked =
          action.hasCreateGroup()
              ? action.getCreateGroup().getSettings()
              : action.getUpdateSettings().getSettings();
      if (asked.getOpRetentionMs() > 0) {
        retentionMs = Math.min(retentionMs, asked.getOpRetentionMs());
      }
    }
    long aheadMs = op.wallMs() - rules.open.nowMs();
    boolean accepted = op.wallMs() > 0 && aheadMs <= settings.getMaxClockAheadMs();
    return accepted && aheadMs > retentionMs ? Refusal.CLOCK_AHEAD.of(aheadMs) : applied();
  }

  private Outcome standingClaims() {
    long added = 0;
    for (Action action : op.op().getActionsList()) {
      if (action.getClaimNext().getWaitMs() == 0) continue;
      long held = rules.roster.claims().count(op.author()) + ++added;
      long patterns = action.getClaimNext().getKindsCount();
      if (patterns > 2 && held * patterns > STANDING_PATTERNS) {
        return Refusal.TOO_MANY_STANDING_KINDS.of();
      }
    }
    return applied();
  }

  private Outcome bufferedClaims() {
    if (op.op().getParentsCount() == 0) return applied();
    long claims =
        op.op().getActionsList().stream()
            .filter(Action::hasClaimNext)
            .map(action -> action.getClaimNext().getKindsList())
            .mapToLong(kinds -> kinds.stream().anyMatch(Patterns::isPrefix) ? WIDE_CLAIM : 1)
            .sum();
    if (claims * (rules.buffer.waitingOps(op.author()) + 1) <= BUFFERED_CLAIMS) return applied();
    if (refuses(Admission.shape(op.op()))) return applied();
    Parents parents = Parents.of(op, rules.receipts, rules.heads, rules.open.head().getHorizonMs());
    return parents.missing().isEmpty() ? applied() : Refusal.BUFFER_FULL.of();
  }
}
