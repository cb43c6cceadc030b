package io.muster.rules.internal.roster;

import io.muster.proto.Job;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Timer;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.nio.ByteBuffer;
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
  private static final int PLACE_BYTES = Integer.BYTES + Long.BYTES;

  private final OpenGroup open;
  private final Lanes lanes;
  private final Index parked;
  private final Map<Lane, Index> queues = new HashMap<>();
  private final WokenKinds wokenKinds;

  ReadyQueue(OpenGroup open) {
    this.open = open;
    this.lanes = new Lanes(open);
    this.wokenKinds = new WokenKinds(open);
    this.parked = open.index(Table.PARKED);
  }

  void add(JobRecord record) {
    Lane lane = Lane.of(record);
    Job job = record.getJob();
    byte[] place = place(record);
    byte[] id = Tuple.of(job.getJobId());
    if (!job.getKey().isEmpty()) {
      Index queue = keyQueue(job.getKey(), lane);
      Index.Entry first = queue.first();
      queue.put(place, id);
      if (first != null) {
        boolean behind = Arrays.compareUnsigned(first.key(), place) < 0;
        if (behind || !withdraw(lane, first.key())) return;
      }
    }
    offer(lane, place, id);
  }

  void remove(JobRecord record) {
    Lane lane = Lane.of(record);
    String key = record.getJob().getKey();
    byte[] place = place(record);
    boolean wasOffered = withdraw(lane, place);
    if (key.isEmpty()) return;
    Index queue = keyQueue(key, lane);
    queue.remove(place);
    Index.Entry next = queue.first();
    if (next == null) {
      parked.remove(parking(key, lane));
    } else if (wasOffered) {
      offer(lane, next.key(), next.value());
    }
  }

  /** Returns the place and the id of a lane's first job. */
  Index.@Nullable Entry first(Lane lane) {
    return queue(lane).first();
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
      for (Index.Entry offered : queue(lane).range(Tuple.EMPTY, placeAfter(inLane, start))) {
        byte[] underOffer = Tuple.concat(inLane, offered.key());
        String key = open.writeSet().require(Table.JOBS, offered.value()).getJob().getKey();
        Iterable<Index.Entry> jobs =
            key.isEmpty()
                ? List.of(offered)
                : keyQueue(key, lane).range(Tuple.EMPTY, placeAfter(underOffer, start));
        for (Index.Entry job : jobs) {
          if (!visitor.test(new Index.Entry(Tuple.concat(underOffer, job.key()), job.value())))
            return;
        }
      }
    }
  }

  void park(JobRecord record) {
    Lane lane = Lane.of(record);
    withdraw(lane, place(record));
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
    if (first != null) offer(lane, first.key(), first.value());
  }

  private void offer(Lane lane, byte[] place, byte[] jobId) {
    Index queue = queue(lane);
    if (queue.isEmpty()) lanes.add(lane);
    queue.put(place, jobId);
    wake(lane.kind());
  }

  private boolean withdraw(Lane lane, byte[] place) {
    Index queue = queue(lane);
    if (!queue.remove(place)) return false;
    if (queue.isEmpty()) lanes.remove(lane);
    return true;
  }

  private Index queue(Lane lane) {
    return queues.computeIfAbsent(lane, key -> open.index(Table.READY, key.name()));
  }

  private Index keyQueue(String key, Lane lane) {
    return open.index(Table.READY_BY_KEY, Tuple.join(key, lane.name()));
  }

  private static boolean isBefore(byte[] prefix, byte[] position) {
    return !Tuple.startsWith(position, prefix) && Arrays.compareUnsigned(prefix, position) < 0;
  }

  private static byte[] placeAfter(byte[] prefix, byte[] position) {
    if (!Tuple.startsWith(position, prefix)) return Tuple.EMPTY;
    return Arrays.copyOfRange(position, prefix.length, prefix.length + PLACE_BYTES);
  }

  private static byte[] parking(String key, Lane lane) {
    return Tuple.of(Tuple.join(key, lane.name()));
  }

  /** Sorts by priority, highest first, and then by order. */
  private static byte[] place(JobRecord record) {
    return ByteBuffer.allocate(PLACE_BYTES)
        .putInt(Integer.MAX_VALUE - record.getJob().getPriority())
        .putLong(record.getOrder())
        .array();
  }
}
