package io.muster.rules.internal;

import static io.muster.rules.internal.step.Outcomes.applied;

import io.muster.ops.internal.op.OpIds;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Op;
import io.muster.proto.Outcome;
import io.muster.proto.Settings;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.step.Bounds;
import java.time.Instant;

/** The checks of an op that need no state but the time: its version, its clock and its shape. */
final class Admission {
  private Admission() {}

  static Outcome version(VerifiedOp op) {
    if (op.partlyRead()) return Refusal.OP_PARTLY_UNREADABLE.of();
    if (op.op().getVersion() == VerifiedOp.VERSION) return applied();
    return Refusal.OP_FORMAT_UNKNOWN.of(
        Integer.toUnsignedString(op.op().getVersion()), VerifiedOp.VERSION);
  }

  static Outcome age(VerifiedOp op, long horizonMs) {
    if (op.wallMs() >= horizonMs) return applied();
    return Refusal.OP_TOO_OLD.of(Instant.ofEpochMilli(horizonMs));
  }

  static Outcome clock(VerifiedOp op, long nowMs, Settings settings) {
    long aheadMs = op.wallMs() - nowMs;
    if (aheadMs <= settings.getMaxClockAheadMs()) return applied();
    return Refusal.CLOCK_AHEAD.of(aheadMs);
  }

  static Outcome shape(Op op) {
    if (op.getParentsCount() > Bounds.PARENTS) {
      return Refusal.TOO_MANY_PARENTS.of(op.getParentsCount(), Bounds.PARENTS);
    }
    for (String parent : op.getParentsList()) {
      if (!OpIds.isValid(parent)) {
        return Refusal.MALFORMED_PARENT.of(parent);
      }
    }
    if (op.getActionsCount() == 0) return Refusal.NO_ACTIONS.of();
    if (op.getActionsCount() > Bounds.ACTIONS) {
      return Refusal.TOO_MANY_ACTIONS.of(op.getActionsCount(), Bounds.ACTIONS);
    }
    if (op.getActionsCount() > 1
        && op.getActionsList().stream().anyMatch(ActionType::isGroupAction)) {
      return Refusal.GROUP_ACTION_NOT_ALONE.of();
    }
    return applied();
  }
}
