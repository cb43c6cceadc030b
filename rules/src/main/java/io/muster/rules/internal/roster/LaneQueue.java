package io.muster.rules.internal.roster;

import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.util.Iterator;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The jobs that one lane offers: all that have no key, and the first of each key. The two sorts lie
 * apart, so that a key's turn does not wait for every job with none. Version 1 keeps them together,
 * and what it queued stays there until it leaves.
 */
final class LaneQueue {
  private final OpenGroup open;
  private final Turns turns;
  private final Lane lane;
  private final Index keyless;
  private final Index heads;

  LaneQueue(OpenGroup open, Turns turns, Lane lane) {
    this.open = open;
    this.turns = turns;
    this.lane = lane;
    this.keyless = open.index(Table.READY, lane.name());
    this.heads = open.index(Table.KEY_HEADS, lane.name());
  }

  boolean isEmpty() {
    return keyless.isEmpty() && (!hasHeadsApart() || heads.isEmpty());
  }

  /** Returns the id of the job whose turn it is, under the place of that turn. */
  Index.@Nullable Entry first() {
    Index.Entry plain = keyless.first();
    Index.Entry head = hasHeadsApart() ? heads.first() : null;
    if (plain == null) return head;
    byte[] turn = turns.placeOf(lane, "", plain.key());
    return head != null && Place.isBefore(head.key(), turn)
        ? head
        : new Index.Entry(turn, plain.value());
  }

  void offer(String key, byte[] place, byte[] jobId) {
    if (key.isEmpty() || !hasHeadsApart()) keyless.put(place, jobId);
    else heads.put(turns.placeOf(lane, key, place), jobId);
  }

  /** Takes out a job with no key, or the first of a key, and returns whether it was on offer. */
  boolean withdraw(String key, byte[] place) {
    if (!key.isEmpty() && hasHeadsApart() && heads.remove(turns.placeOf(lane, key, place)))
      return true;
    return keyless.remove(place);
  }

  boolean hasKeyless() {
    return !keyless.isEmpty();
  }

  /** Shows a visitor both sorts by place, from one on, and returns whether it wanted them all. */
  boolean visit(byte[] start, Predicate<Index.Entry> visitor) {
    Iterator<Index.Entry> ofKeys = heads.range(Tuple.EMPTY, start).iterator();
    Index.Entry head = next(ofKeys);
    for (Index.Entry plain : keyless.range(Tuple.EMPTY, start)) {
      for (; head != null && Place.isBefore(head.key(), plain.key()); head = next(ofKeys)) {
        if (!visitor.test(head)) return false;
      }
      if (!visitor.test(plain)) return false;
    }
    for (; head != null; head = next(ofKeys)) {
      if (!visitor.test(head)) return false;
    }
    return true;
  }

  private boolean hasHeadsApart() {
    return open.version().queuesKeysApart();
  }

  private static Index.@Nullable Entry next(Iterator<Index.Entry> entries) {
    return entries.hasNext() ? entries.next() : null;
  }
}
