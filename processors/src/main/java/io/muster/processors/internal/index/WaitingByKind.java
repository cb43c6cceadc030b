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
 * context, and keeps the ready ones in the order in which they were due.
 */
public final class WaitingByKind {
  private final WriteSet writeSet;
  private final LongSupplier pageNumbers;
  private final Map<List<String>, Waiting> opened = new HashMap<>();

  private record Waiting(String name, WaitingCounts.Builder counts, Index ready) {}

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

  void add(Job job, long order) {
    if (count(job, 1)) open(job.getKind(), job.getContext()).ready().add(key(job, order));
  }

  void remove(Job job, long order) {
    if (count(job, -1)) open(job.getKind(), job.getContext()).ready().remove(key(job, order));
  }

  void save() {
    for (Waiting kind : opened.values()) {
      boolean none = kind.counts().getReady() + kind.counts().getDelayed() == 0;
      writeSet.set(Table.WAITING_BY_KIND, kind.name(), none ? null : kind.counts().build());
    }
  }

  /** Returns whether the job is ready. */
  private boolean count(Job job, int amount) {
    Phase phase = Phase.of(job);
    if (phase != Phase.READY && phase != Phase.DELAYED) return false;
    WaitingCounts.Builder counts = open(job.getKind(), job.getContext()).counts();
    if (phase == Phase.READY) counts.setReady(counts.getReady() + amount);
    else counts.setDelayed(counts.getDelayed() + amount);
    return phase == Phase.READY;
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
          return new Waiting(name, stored.toBuilder(), ready);
        });
  }

  /** Of the jobs that share an order, one replaces the other, so only one is ready at a time. */
  private static byte[] key(Job job, long order) {
    return JobsByState.age(Math.max(job.getCreatedAtMs(), job.getRunAtMs()), order);
  }
}
