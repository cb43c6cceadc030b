package io.muster.processors.internal.index;

import io.muster.proto.Job;
import io.muster.rules.internal.listing.Phase;
import io.muster.rules.internal.state.WaitingCounts;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongSupplier;

/**
 * The part of {@link JobsByState} that counts the ready and the delayed jobs of each kind and
 * context, and the ready ones by the time at which they were due. Jobs come and go in batches that
 * share a time, so this is far cheaper than an entry for each.
 */
public final class WaitingByKind {
  private final WriteSet writeSet;
  private final LongSupplier pageNumbers;
  private final Map<List<String>, Waiting> opened = new HashMap<>();

  /** {@code readyChanges} has, by time, what is still to be added to {@code ready}. */
  private record Waiting(
      String name, WaitingCounts.Builder counts, Index ready, Map<Long, Long> readyChanges) {}

  WaitingByKind(WriteSet writeSet, LongSupplier pageNumbers) {
    this.writeSet = writeSet;
    this.pageNumbers = pageNumbers;
  }

  public WaitingCounts counts(String kind, String context) {
    return open(kind, context).counts().build();
  }

  /** Returns when the ready job that has waited longest was due, or 0 if there is none. */
  public long oldestReadyMs(String kind, String context) {
    return open(kind, context).ready().firstNumber();
  }

  /** Counts a job in, or with an amount of -1 out. */
  void count(Job job, Phase phase, long amount) {
    if (phase != Phase.READY && phase != Phase.DELAYED) return;
    Waiting kind = open(job.getKind(), job.getContext());
    if (phase == Phase.DELAYED) {
      kind.counts().setDelayed(kind.counts().getDelayed() + amount);
      return;
    }
    kind.counts().setReady(kind.counts().getReady() + amount);
    kind.readyChanges().merge(Math.max(job.getCreatedAtMs(), job.getRunAtMs()), amount, Long::sum);
  }

  void save() {
    for (Waiting kind : opened.values()) {
      boolean none = kind.counts().getReady() + kind.counts().getDelayed() == 0;
      writeSet.set(Table.WAITING_BY_KIND, kind.name(), none ? null : kind.counts().build());
      kind.readyChanges().forEach((dueMs, amount) -> add(kind.ready(), Tuple.of(dueMs), amount));
      kind.readyChanges().clear();
    }
  }

  private static void add(Index ready, byte[] due, long amount) {
    Index.Entry before = ready.firstWith(due);
    long count = amount + (before == null ? 0 : Tuple.number(before.value()));
    if (count == 0) ready.remove(due);
    else ready.put(due, Tuple.of(count));
  }

  private Waiting open(String kind, String context) {
    return opened.computeIfAbsent(
        List.of(kind, context),
        pair -> {
          String name = Tuple.join(kind, context);
          WaitingCounts stored =
              Objects.requireNonNullElse(
                  writeSet.get(Table.WAITING_BY_KIND, name), WaitingCounts.getDefaultInstance());
          Index ready = new Index(writeSet, Table.READY_BY_AGE, name, pageNumbers);
          return new Waiting(name, stored.toBuilder(), ready, new HashMap<>());
        });
  }
}
