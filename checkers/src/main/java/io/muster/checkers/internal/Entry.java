package io.muster.checkers.internal;

import io.muster.ops.internal.op.OpIds;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Group;
import io.muster.proto.JobChange;
import io.muster.proto.Outcome;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One entry of the audit chain, with its parts joined.
 *
 * @param first part 0, which holds the entry's place and time
 * @param groupBefore the group's row as the entry began
 * @param timeBeforeMs the log time of the entry before, or 0
 * @param undecided the entry's own op and those still waiting before it, by id
 */
record Entry(
    Event first,
    Group groupBefore,
    long timeBeforeMs,
    Arrival arrival,
    List<byte[]> parts,
    List<Change> changes,
    List<Receipt> receipts,
    Map<String, Arrival> undecided) {
  /** An op as the log took it. */
  record Arrival(VerifiedOp op, boolean byService) {}

  /** An action with what became of it. {@code ownOutcome} is null if its op had one answer. */
  record Verdict(Action action, Reason reason, @Nullable Outcome ownOutcome) {}

  /** The entry that upgrades a group still counts as one of version 1. */
  boolean inVersion1() {
    return groupBefore.getRulesVersion() <= 1;
  }

  Group groupAfter() {
    Group group = groupBefore;
    for (Change change : changes) {
      if (change.getGroupRow().hasGroup()) group = change.getGroupRow().getGroup();
    }
    return group;
  }

  /** Version 1 forgets an op with such a stamp while it would still accept it. */
  boolean mayForgetEarly(String opId) {
    long retentionMs =
        Math.min(
            groupBefore.getSettings().getOpRetentionMs(),
            groupAfter().getSettings().getOpRetentionMs());
    return inVersion1() && OpIds.wallMs(opId) > logTimeMs() + retentionMs;
  }

  long logTimeMs() {
    return first.getLogTimeMs();
  }

  boolean goesBackInTime() {
    return logTimeMs() < timeBeforeMs;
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
      Outcome own = at < receipt.getOutcomesCount() ? receipt.getOutcomes(at) : null;
      verdicts.add(new Verdict(action, own == null ? receipt.getReason() : own.getReason(), own));
    }
    return verdicts;
  }
}
