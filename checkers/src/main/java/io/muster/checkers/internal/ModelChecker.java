package io.muster.checkers.internal;

import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Change;
import io.muster.proto.GroupRow;
import io.muster.proto.Hlc;
import io.muster.proto.JobChange;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/**
 * A checker that keeps a model of the group up with the log. An entry does not say where its
 * changes fall among its ops, so what a change needs may hold at any moment between them.
 */
abstract class ModelChecker implements Checker {
  private record Demand(BooleanSupplier isMet, Runnable otherwise) {}

  final GroupModel group;
  final AuthorityModel authority;
  final Reporter reporter;
  private final List<Demand> unmet = new ArrayList<>();
  private final Set<String> inContest = new HashSet<>();
  private Hlc groupClock = Hlc.getDefaultInstance();

  ModelChecker(String groupId, Reporter reporter) {
    this.group = new GroupModel(groupId);
    this.authority = new AuthorityModel(group);
    this.reporter = reporter;
  }

  /** Looks at an entry's changes before the model has any of its ops, and makes its demands. */
  abstract void examine(Entry entry);

  /** Looks at what became of one action, with the model as it was just before. */
  abstract void judge(Entry entry, Entry.Arrival arrival, Entry.Verdict verdict);

  @Override
  public void entry(Entry entry) {
    group.delegations.advanceTo(entry.logTimeMs());
    group.pauses.advanceTo(entry.logTimeMs());
    if (entry.goesBackInTime()) {
      groupClock = HybridClock.reading(entry.logTimeMs(), 0);
      group.redateCoordinators(groupClock);
    }
    for (Change change : entry.changes()) authority.learn(change);
    examine(entry);
    for (Change change : entry.changes()) {
      GroupRow removed = change.getGroupRowRemoved();
      if (removed.hasDelegation()) group.forget(removed.getDelegation(), groupClock);
    }
    groupClock = entry.first().getHlc();
    dropMetDemands();
    for (Receipt receipt : entry.receipts()) {
      Entry.Arrival arrival = entry.undecided().get(receipt.getOpId());
      if (arrival == null || inContest.remove(receipt.getOpId())) continue;
      if (receipt.getReason() == Reason.CONTEST_OPEN) inContest.add(receipt.getOpId());
      for (Entry.Verdict verdict : entry.verdicts(receipt)) {
        judge(entry, arrival, verdict);
        if (verdict.reason() == Reason.NONE) {
          group.apply(arrival.op(), verdict.action(), receipt.getHlc());
        }
      }
      dropMetDemands();
    }
    unmet.forEach(demand -> demand.otherwise().run());
    unmet.clear();
  }

  void demand(BooleanSupplier isMet, Supplier<String> fault) {
    unmet.add(new Demand(isMet, () -> reporter.broken(fault.get())));
  }

  /** Demands something that version 1 does not promise. */
  void demand(Entry entry, Hole hole, BooleanSupplier isMet, Supplier<String> fault) {
    unmet.add(
        new Demand(isMet, () -> reporter.brokenUnless(entry.inVersion1(), hole, fault.get())));
  }

  static String describe(JobChange change) {
    return "job " + Text.quoted(change.getJob().getJobId()) + " was " + change.getCause();
  }

  private void dropMetDemands() {
    unmet.removeIf(demand -> demand.isMet().getAsBoolean());
  }
}
