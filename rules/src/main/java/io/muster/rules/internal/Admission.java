package io.muster.rules.internal;

import static io.muster.ops.internal.text.Text.quoted;
import static io.muster.proto.Reason.CLOCK_AHEAD;
import static io.muster.proto.Reason.GROUP_ACTION_NOT_ALONE;
import static io.muster.proto.Reason.MALFORMED_PARENT;
import static io.muster.proto.Reason.NO_ACTIONS;
import static io.muster.proto.Reason.OP_TOO_OLD;
import static io.muster.proto.Reason.TOO_MANY_ACTIONS;
import static io.muster.proto.Reason.TOO_MANY_PARENTS;
import static io.muster.proto.Reason.UNSUPPORTED_VERSION;
import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.rejected;

import io.muster.ops.internal.op.OpIds;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Op;
import io.muster.proto.Outcome;
import io.muster.proto.Settings;
import io.muster.rules.internal.step.Bounds;
import java.time.Instant;

/** The checks of an op that need no state but the time: its version, its clock and its shape. */
final class Admission {
  private Admission() {}

  static Outcome version(VerifiedOp op) {
    if (op.op().getVersion() == VerifiedOp.VERSION) return applied();
    return rejected(
        UNSUPPORTED_VERSION,
        "the op has format version "
            + Integer.toUnsignedString(op.op().getVersion())
            + ", and this service reads version "
            + VerifiedOp.VERSION);
  }

  static Outcome age(VerifiedOp op, long horizonMs) {
    if (op.wallMs() >= horizonMs) return applied();
    return rejected(
        OP_TOO_OLD,
        "the op is stamped before "
            + Instant.ofEpochMilli(horizonMs)
            + ", which is as far back as the group remembers; sign it again");
  }

  static Outcome clock(VerifiedOp op, long nowMs, Settings settings) {
    long aheadMs = op.wallMs() - nowMs;
    if (aheadMs <= settings.getMaxClockAheadMs()) return applied();
    return rejected(
        CLOCK_AHEAD,
        "the op's clock is " + aheadMs + " ms ahead of log time; set the clock and sign it again");
  }

  static Outcome shape(Op op) {
    if (op.getParentsCount() > Bounds.PARENTS) {
      return rejected(
          TOO_MANY_PARENTS,
          "the op has " + op.getParentsCount() + " parents, and the limit is " + Bounds.PARENTS);
    }
    for (String parent : op.getParentsList()) {
      if (!OpIds.isValid(parent)) {
        return rejected(MALFORMED_PARENT, quoted(parent) + " is not an op id of 80 hex digits");
      }
    }
    if (op.getActionsCount() == 0) return rejected(NO_ACTIONS, "the op has no action");
    if (op.getActionsCount() > Bounds.ACTIONS) {
      return rejected(
          TOO_MANY_ACTIONS,
          "the op has " + op.getActionsCount() + " actions, and the limit is " + Bounds.ACTIONS);
    }
    if (op.getActionsCount() > 1
        && op.getActionsList().stream().anyMatch(Admission::isGroupAction)) {
      return rejected(GROUP_ACTION_NOT_ALONE, "a group action needs an op of its own");
    }
    return applied();
  }

  static boolean isGroupAction(Action action) {
    return action.getActionCase().getNumber() >= Action.CREATE_GROUP_FIELD_NUMBER;
  }
}
