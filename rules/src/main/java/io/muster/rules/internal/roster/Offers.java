package io.muster.rules.internal.roster;

import io.muster.rules.internal.group.Permit;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.WriteSet;
import java.util.Arrays;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;

/**
 * The first jobs of the lanes that one claim may take from. Fair lanes go by whose turn it is, and
 * the others by place. Between the two sorts the job's own place decides, since a turn would put
 * the whole of a fair kind behind every other backlog.
 */
final class Offers {
  record Offer(Lane lane, Index.Entry first, Permit permit) {}

  private static final Comparator<Offer> BEST_FIRST =
      Comparator.comparing(offer -> offer.first().key(), Arrays::compareUnsigned);

  private final WriteSet writeSet;
  private final ReadyQueue ready;
  private final Queue<Offer> plain = new PriorityQueue<>(BEST_FIRST);
  private final Queue<Offer> fair = new PriorityQueue<>(BEST_FIRST);

  Offers(WriteSet writeSet, ReadyQueue ready) {
    this.writeSet = writeSet;
    this.ready = ready;
  }

  /** Adds a lane's first job, if it has one. */
  void add(Lane lane, Permit permit) {
    Index.Entry first = ready.first(lane);
    if (first != null) (ready.isFair(lane) ? fair : plain).add(new Offer(lane, first, permit));
  }

  boolean isEmpty() {
    return plain.isEmpty() && fair.isEmpty();
  }

  Offer takeBest() {
    if (fair.isEmpty()) return plain.remove();
    if (plain.isEmpty()) return fair.remove();
    byte[] ownPlace = Place.of(jobOf(fair.element()));
    return Place.isBefore(ownPlace, plain.element().first().key()) ? fair.remove() : plain.remove();
  }

  JobRecord jobOf(Offer offer) {
    return writeSet.require(Table.JOBS, offer.first().value());
  }

  /** Has the kinds that are left offered again in a later step. */
  void putOff() {
    plain.forEach(offer -> ready.wake(offer.lane().kind()));
    fair.forEach(offer -> ready.wake(offer.lane().kind()));
  }
}
