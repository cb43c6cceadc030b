package io.muster.rules.internal.roster;

import io.muster.proto.Job;
import io.muster.rules.internal.group.GroupRows;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Patterns;
import io.muster.rules.internal.step.Timer;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The jobs that could be granted now, in lanes by kind and context, so that a claim never looks at
 * a job that it cannot take. Jobs with a key wait in that key's own queue, and only the first of
 * them is in the lane. While the key is at its limit, that one is parked outside the lane.
 */
public final class ReadyQueue {

  private final OpenGroup open;
  private final Lanes lanes;
  private final Index parked;
  private final Turns turns;
  private final Map<Lane, LaneQueue> queues = new HashMap<>();
  private final WokenKinds wokenKinds;

  ReadyQueue(OpenGroup open, GroupRows rows) {
    this.open = open;
    this.turns = new Turns(open, rows);
    this.lanes = new Lanes(open);
    this.wokenKinds = new WokenKinds(open);
    this.parked = open.index(Table.PARKED);
  }

  void add(JobRecord record) {
    Lane lane = Lane.of(record);
    String key = record.getJob().getKey();
    byte[] place = Place.of(record);
    byte[] id = Tuple.of(record.getJob().getJobId());
    if (!key.isEmpty()) {
      Index queue = keyQueue(key, lane);
      Index.Entry first = queue.first();
      queue.put(place, id);
      // An ordered key has one ready job at a time, and each would otherwise start a turn early.
      if (first == null && record.getInLine()) turns.sendBack(lane, key);
      if (first != null
          && (Place.isBefore(first.key(), place) || !withdraw(lane, key, first.key()))) return;
    }
    offer(lane, key, place, id);
  }

  /** Takes out a job that was ready. {@code record} has it as it is now. */
  void remove(JobRecord record) {
    Lane lane = Lane.of(record);
    String key = record.getJob().getKey();
    byte[] place = Place.of(record);
    boolean granted = record.getJob().getState() == Job.State.CLAIMED;
    if (key.isEmpty()) {
      withdraw(lane, key, place);
      if (granted && queue(lane).hasKeyless()) turns.started(lane, key);
      return;
    }
    Index queue = keyQueue(key, lane);
    queue.remove(place);
    Index.Entry next = queue.first();
    if (next != null && Place.isBefore(next.key(), place)) return;
    boolean wasOffered = withdraw(lane, key, place);
    if (next == null) {
      parked.remove(parking(key, lane));
      turns.forget(lane, key);
    } else if (wasOffered) {
      if (granted) turns.started(lane, key);
      offer(lane, key, next.key(), next.value());
    }
  }

  /** Returns the id of the job whose turn it is in a lane, under the place of that turn. */
  Index.@Nullable Entry first(Lane lane) {
    return queue(lane).first();
  }

  boolean isFair(Lane lane) {
    return turns.isFair(lane);
  }

  /** Counts the jobs that a kind's lanes offer, up to a bound. */
  int countOnOffer(String kind, int most) {
    int[] count = {0};
    for (Lane lane : lanes.matching(kind)) {
      if (!queue(lane).visit(Tuple.EMPTY, job -> ++count[0] < most)) break;
    }
    open.journal().strain(Effort.LOOK * (long) count[0]);
    return count[0];
  }

  /** Returns the lanes that offer a job. */
  Lanes lanes() {
    return lanes;
  }

  /**
   * Shows a visitor the jobs on offer for a pattern, each with those behind it under its key, until
   * it returns false. An entry's key is its position in this listing, and its value the job's id.
   */
  public void list(String pattern, byte[] start, Predicate<Index.Entry> visitor) {
    for (Lane lane : lanes.matching(pattern)) {
      byte[] inLane = Tuple.of(Tuple.join(lane.name(), ""));
      if (isBefore(inLane, start)) continue;
      boolean goOn =
          queue(lane)
              .visit(
                  placeAfter(inLane, start),
                  offered ->
                      listUnder(
                          lane, offered, Tuple.concat(inLane, offered.key()), start, visitor));
      if (!goOn) return;
    }
  }

  private boolean listUnder(
      Lane lane,
      Index.Entry offered,
      byte[] underOffer,
      byte[] start,
      Predicate<Index.Entry> visitor) {
    String key = open.writeSet().require(Table.JOBS, offered.value()).getJob().getKey();
    Iterable<Index.Entry> jobs =
        key.isEmpty()
            ? List.of(offered)
            : keyQueue(key, lane).range(Tuple.EMPTY, placeAfter(underOffer, start));
    for (Index.Entry job : jobs) {
      if (!visitor.test(new Index.Entry(Tuple.concat(underOffer, job.key()), job.value())))
        return false;
    }
    return true;
  }

  void park(JobRecord record) {
    Lane lane = Lane.of(record);
    withdraw(lane, record.getJob().getKey(), Place.of(record));
    parked.add(parking(record.getJob().getKey(), lane));
    open.journal().spend(1, 0);
  }

  void unpark(String key) {
    for (Index.Entry entry : parked.withPrefix(Tuple.of(Tuple.join(key, "")))) unpark(entry);
  }

  /** Unparks every key from a point on, a bounded number now and the rest by timer. */
  public void unparkFrom(String start) {
    int count = 0;
    for (Index.Entry entry : parked.range(Tuple.EMPTY, Tuple.of(start))) {
      if (count++ == Bounds.STEP_WORK) {
        open.timers().add(open.nowMs(), Timer.UNPARK, Tuple.text(entry.key()));
        break;
      }
      unpark(entry);
    }
    open.journal().spend(count, 0);
  }

  /** Notes that standing claims might now be able to take a job of this kind. */
  void wake(String kind) {
    wokenKinds.add(kind);
  }

  /** Wakes every kind that has a ready job, after a change in who may take what. */
  public void wakeAll() {
    if (open.head().getStandingClaims() > 0) lanes.kinds().forEach(this::wake);
  }

  /** Wakes the kinds under a pattern that have a ready job. */
  void wakeMatching(String pattern) {
    if (Patterns.isPrefix(pattern)) wakeAll();
    else wake(pattern);
  }

  WokenKinds wokenKinds() {
    return wokenKinds;
  }

  private void unpark(Index.Entry entry) {
    open.journal().strain(Effort.CHANGE);
    parked.remove(entry.key());
    String name = Tuple.text(entry.key());
    String key = Tuple.split(name).get(0);
    Lane lane = Lane.parse(name.substring(key.length() + 1));
    Index.Entry first = keyQueue(key, lane).first();
    if (first != null) offer(lane, key, first.key(), first.value());
  }

  private void offer(Lane lane, String key, byte[] place, byte[] jobId) {
    LaneQueue queue = queue(lane);
    if (queue.isEmpty()) lanes.add(lane);
    queue.offer(key, place, jobId);
    wake(lane.kind());
  }

  private boolean withdraw(Lane lane, String key, byte[] place) {
    LaneQueue queue = queue(lane);
    if (!queue.withdraw(key, place)) return false;
    if (queue.isEmpty()) lanes.remove(lane);
    // The last of these may be a job with a key that version 1 queued among them.
    if (!queue.hasKeyless()) turns.forget(lane, "");
    return true;
  }

  private LaneQueue queue(Lane lane) {
    return queues.computeIfAbsent(lane, key -> new LaneQueue(open, turns, key));
  }

  private Index keyQueue(String key, Lane lane) {
    return open.index(Table.READY_BY_KEY, Tuple.join(key, lane.name()));
  }

  private static boolean isBefore(byte[] prefix, byte[] position) {
    return !Tuple.startsWith(position, prefix) && Arrays.compareUnsigned(prefix, position) < 0;
  }

  private static byte[] placeAfter(byte[] prefix, byte[] position) {
    if (!Tuple.startsWith(position, prefix)) return Tuple.EMPTY;
    return Arrays.copyOfRange(position, prefix.length, prefix.length + Place.BYTES);
  }

  private static byte[] parking(String key, Lane lane) {
    return Tuple.of(Tuple.join(key, lane.name()));
  }
}
