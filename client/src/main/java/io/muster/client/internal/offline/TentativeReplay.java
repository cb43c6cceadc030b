package io.muster.client.internal.offline;

import io.muster.client.TentativeView;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.text.Text;
import io.muster.proto.GroupRow;
import io.muster.proto.Job;
import io.muster.proto.Op;
import io.muster.proto.Receipt;
import io.muster.proto.Tick;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.Rules;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Runs unsent ops through the rules, over a replica that they do not change. */
public final class TentativeReplay {
  private final Overlay store;
  private final String groupId;
  private final Map<String, Receipt> receipts = new LinkedHashMap<>();

  private TentativeReplay(Overlay store, String groupId) {
    this.store = store;
    this.groupId = groupId;
  }

  /** Returns the group as it would be if the ops arrived now, and nothing else had happened. */
  public static TentativeView of(LocalCopy copy, List<VerifiedOp> unsent, long nowMs) {
    return copy.read(store -> new TentativeReplay(store, copy.groupId()).view(unsent, nowMs));
  }

  private TentativeView view(List<VerifiedOp> unsent, long nowMs) {
    long confirmed = new GroupView(store, groupId).checkpoint().getSequence();
    for (VerifiedOp op : unsent) note(Rules.step(store, op, nowMs, false));
    closeContests(nowMs);

    List<TentativeView.Row<Job>> jobs = new ArrayList<>();
    for (Job job : ReplicaQueries.jobs(store, groupId, any -> true)) {
      boolean tentative = job.getSequence() > confirmed;
      Job shown = tentative ? job.toBuilder().clearLeaseDeadlineMs().build() : job;
      jobs.add(new TentativeView.Row<>(shown, tentative));
    }
    List<TentativeView.Row<GroupRow>> rows = new ArrayList<>();
    GroupView view = new GroupView(store, groupId);
    store.forEach(
        Table.GROUP_ROWS.key(StoredState.prefix(groupId), Tuple.EMPTY),
        value -> {
          GroupRow row =
              ReplicaQueries.asPublished(view, view.described(Table.GROUP_ROWS.decode(value)));
          rows.add(new TentativeView.Row<>(row, row.getSequence() > confirmed));
        });
    rows.sort(Comparator.comparing(row -> RowNames.of(row.value()), Text.UTF8_ORDER));
    List<Receipt> expected = unsent.stream().map(op -> receipts.get(op.id())).toList();
    return new TentativeView(confirmed, jobs, rows, expected);
  }

  /** Stands in for the service, whose tick would decide the claims among the ops. */
  private void closeContests(long nowMs) {
    GroupView view = new GroupView(store, groupId);
    Head head = view.head().orElseThrow();
    if (head.getContestingOps() == 0) return;
    long contestMs = view.state(nowMs).orElseThrow().getGroup().getSettings().getContestMs();
    long closedMs = head.getLogTimeMs() + contestMs + 1;
    Op.Builder tick = Op.newBuilder().setGroupId(groupId).setHlc(HybridClock.reading(closedMs, 0));
    tick.addActionsBuilder().setTick(Tick.getDefaultInstance());
    note(Rules.step(store, VerifiedOp.sign(SigningKey.generate(), tick), closedMs, true));
  }

  private void note(Step step) {
    for (Step.Emitted part : step.events()) {
      part.event().getReceiptsList().forEach(receipt -> receipts.put(receipt.getOpId(), receipt));
    }
  }
}
