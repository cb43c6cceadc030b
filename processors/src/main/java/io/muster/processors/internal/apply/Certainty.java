package io.muster.processors.internal.apply;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Receipt;
import io.muster.rules.internal.ActionType;
import io.muster.rules.internal.Step;
import java.util.HashSet;
import java.util.Set;

/**
 * Tells which steps follow from the ops topic alone, and so may be answered before their commit.
 *
 * <p>Another instance may have other founders, service keys, rules on offer or guards. A step that
 * any of those could decide otherwise is in doubt until it is committed, and so is each later step
 * of its group, which builds on it.
 */
final class Certainty {
  private final Set<String> inDoubt = new HashSet<>();

  /** {@code byService} says that this instance counts the op's author among the service's keys. */
  boolean isCertain(VerifiedOp op, boolean byService, Step step) {
    boolean outsideTheLog =
        byService
            || !step.head().getFounded()
            || op.op().getActionsList().stream().anyMatch(ActionType::dependsOnTheService)
            || step.events().get(0).event().getReceiptsList().stream()
                .anyMatch(Receipt::getUnrecorded);
    if (outsideTheLog) doubt(op.groupId());
    return !inDoubt.contains(op.groupId());
  }

  /** Notes something other than a step that befell a group: a restore, or an op set aside. */
  void doubt(String groupId) {
    inDoubt.add(groupId);
  }

  void committed() {
    inDoubt.clear();
  }
}
