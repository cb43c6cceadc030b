package io.muster.rules.internal.causal;

import static io.muster.rules.internal.step.Outcomes.applied;

import io.muster.ops.internal.op.OpIds;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Outcome;
import io.muster.proto.Receipt;
import io.muster.rules.internal.group.UncitedOps;
import io.muster.rules.internal.refusal.Refusal;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;

/**
 * Where an op's parents stand.
 *
 * @param refusal why the op can never be applied, if that is so
 * @param missing the parents that are not decided yet
 */
public record Parents(Outcome refusal, List<String> missing) {
  public static Parents of(VerifiedOp op, Receipts receipts, UncitedOps heads, long horizonMs) {
    List<String> missing = new ArrayList<>();
    for (String parent : new LinkedHashSet<>(op.op().getParentsList())) {
      Receipt receipt = receipts.find(parent);
      if (receipt == null) {
        if (heads.contains(parent)) continue;
        if (OpIds.wallMs(parent) < horizonMs) return new Parents(tooOld(parent), List.of());
        missing.add(parent);
      } else if (receipt.getStatus() == Receipt.Status.BUFFERED) {
        missing.add(parent);
      } else if (receipt.getStatus() != Receipt.Status.APPLIED) {
        return new Parents(notApplied(parent), List.of());
      }
    }
    return new Parents(applied(), missing);
  }

  static Outcome notApplied(String parent) {
    return Refusal.PARENT_REJECTED.of(parent);
  }

  private static Outcome tooOld(String parent) {
    return Refusal.PARENT_TOO_OLD.of(parent);
  }
}
