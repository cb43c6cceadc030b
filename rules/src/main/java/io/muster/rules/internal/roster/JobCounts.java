package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.applied;

import io.muster.proto.Job;
import io.muster.proto.KindCounts;
import io.muster.proto.Outcome;
import io.muster.rules.internal.group.Share;
import io.muster.rules.internal.group.Shares;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Outcomes;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;

/** Counts the jobs of each kind and context by state. */
public final class JobCounts {
  private static final String COUNTER = "kinds";

  private final OpenGroup open;
  private final Shares shares;
  private final WriteSet writeSet;
  private final Index kinds;
  private final Map<List<String>, WriteSet.Cell<KindCounts>> cells = new HashMap<>();

  JobCounts(OpenGroup open, Shares shares) {
    this.open = open;
    this.shares = shares;
    this.writeSet = open.writeSet();
    this.kinds = open.index(Table.KINDS);
  }

  /** Checks that the group can keep jobs of these kinds in a context, each with its payer. */
  public Outcome roomFor(Collection<String> wanted, String context, UnaryOperator<String> payerOf) {
    List<String> fresh = wanted.stream().filter(kind -> cell(kind, context).get() == null).toList();
    int added = fresh.size();
    if (added == 0) return applied();
    if (open.version().countsShares()) {
      return fresh.stream()
          .map(payerOf)
          .distinct()
          .map(payer -> shares.roomFor(Share.KINDS, payer, added))
          .filter(Outcomes::refuses)
          .findFirst()
          .orElse(applied());
    }
    return Forms.room(
        "pairs of kind and context", writeSet.count(COUNTER) + added - 1, Bounds.KINDS);
  }

  /** Whoever brings a pair into the group pays for it until its last job has gone. */
  void chargeIfNew(String kind, String context, String payer) {
    if (open.version().countsShares() && cell(kind, context).get() == null) {
      shares.charge(Share.KINDS, Tuple.join(kind, context), payer);
    }
  }

  boolean hasUnfinishedJobs(String context) {
    for (Index.Entry entry : kinds.all()) {
      if (!Tuple.split(Tuple.text(entry.key())).get(1).equals(context)) continue;
      KindCounts counts = writeSet.require(Table.KIND_COUNTS, entry.key());
      if (counts.getPending() + counts.getClaimed() > 0) return true;
    }
    return false;
  }

  /** Moves a job between states. The unspecified state stands for not being there. */
  void move(Job job, Job.State from, Job.State to) {
    WriteSet.Cell<KindCounts> cell = cell(job.getKind(), job.getContext());
    KindCounts before = cell.get();
    KindCounts.Builder counts = before == null ? KindCounts.newBuilder() : before.toBuilder();
    if (before == null) {
      counts.setKind(job.getKind()).setContext(job.getContext());
      kinds.add(name(job.getKind(), job.getContext()));
      writeSet.addToCount(COUNTER, 1);
    }
    add(counts, from, -1);
    add(counts, to, 1);
    long finished = counts.getCompleted() + counts.getCached() + counts.getFailed();
    long abandoned = counts.getCancelled() + counts.getSkipped();
    boolean none = counts.getPending() + counts.getClaimed() + finished + abandoned == 0;
    cell.set(none ? null : counts.build());
    if (none) {
      kinds.remove(name(job.getKind(), job.getContext()));
      writeSet.addToCount(COUNTER, -1);
      shares.release(Share.KINDS, Tuple.join(job.getKind(), job.getContext()));
    }
  }

  private WriteSet.Cell<KindCounts> cell(String kind, String context) {
    return cells.computeIfAbsent(
        List.of(kind, context), key -> writeSet.cell(Table.KIND_COUNTS, name(kind, context)));
  }

  private static byte[] name(String kind, String context) {
    return Tuple.of(Tuple.join(kind, context));
  }

  public static void add(KindCounts.Builder counts, Job.State state, int amount) {
    switch (state) {
      case PENDING -> counts.setPending(counts.getPending() + amount);
      case CLAIMED -> counts.setClaimed(counts.getClaimed() + amount);
      case COMPLETED -> counts.setCompleted(counts.getCompleted() + amount);
      case FAILED -> counts.setFailed(counts.getFailed() + amount);
      case CANCELLED -> counts.setCancelled(counts.getCancelled() + amount);
      case SKIPPED -> counts.setSkipped(counts.getSkipped() + amount);
      case CACHED -> counts.setCached(counts.getCached() + amount);
      case STATE_UNSPECIFIED, UNRECOGNIZED -> {}
    }
  }
}
