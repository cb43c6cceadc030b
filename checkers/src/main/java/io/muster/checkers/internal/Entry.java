package io.muster.checkers.internal;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.JobChange;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * One entry of the audit chain, with its parts joined.
 *
 * @param first part 0, which holds the entry's place and time
 * @param undecided the entry's own op and those still waiting before it, by id
 */
record Entry(
    Event first,
    Arrival arrival,
    List<byte[]> parts,
    List<Change> changes,
    List<Receipt> receipts,
    Map<String, Arrival> undecided) {
  /** An op as the log took it. */
  record Arrival(VerifiedOp op, boolean byService) {}

  /** An action with what became of it. */
  record Verdict(Action action, Reason reason) {}

  long logTimeMs() {
    return first.getLogTimeMs();
  }

  List<JobChange> jobChanges() {
    return changes.stream().filter(Change::hasJob).map(Change::getJob).toList();
  }

  /** Returns the actions of a receipt's op, or none if the log does not hold that op. */
  List<Verdict> verdicts(Receipt receipt) {
    Arrival of = undecided.get(receipt.getOpId());
    if (of == null) return List.of();
    List<Verdict> verdicts = new ArrayList<>();
    for (Action action : of.op().op().getActionsList()) {
      int at = verdicts.size();
      boolean listed = at < receipt.getOutcomesCount();
      verdicts.add(
          new Verdict(action, listed ? receipt.getOutcomes(at).getReason() : receipt.getReason()));
    }
    return verdicts;
  }
}
