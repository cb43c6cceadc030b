package io.muster.rules.internal.roster;

import io.muster.proto.Job;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import java.util.HashMap;
import java.util.Map;

/** The leases in order of deadline: all of them, and each claimer's. */
public final class LeaseIndex {
  private final OpenGroup open;
  private final Index all;
  private final Map<String, Held> held = new HashMap<>();

  private record Held(Index index, WriteSet.Counter count) {}

  LeaseIndex(OpenGroup open) {
    this.open = open;
    this.all = open.index(Table.LEASES);
  }

  /** Returns the id of the job that an entry of the index stands for. */
  public static String jobId(Index.Entry lease) {
    return Tuple.text(lease.key(), Long.BYTES);
  }

  public long count(String claimer) {
    return held(claimer).count().get();
  }

  /** Returns the first deadline, or 0 if there is no lease. */
  public long firstDeadlineMs() {
    return all.changed() ? all.firstNumber() : open.head().getFirstLeaseDeadlineMs();
  }

  void add(Job job) {
    byte[] key = key(job);
    all.put(key, Tuple.of(job.getAttempt()));
    heldBy(job.getClaimer()).add(key);
    held(job.getClaimer()).count().add(1);
  }

  void remove(Job job) {
    byte[] key = key(job);
    all.remove(key);
    heldBy(job.getClaimer()).remove(key);
    held(job.getClaimer()).count().add(-1);
  }

  Index heldBy(String claimer) {
    return held(claimer).index();
  }

  private Held held(String claimer) {
    return held.computeIfAbsent(
        claimer,
        did -> new Held(open.index(Table.HELD, did), open.writeSet().counter("leases/" + did)));
  }

  private static byte[] key(Job job) {
    return Tuple.of(job.getLeaseDeadlineMs(), Tuple.of(job.getJobId()));
  }
}
