package io.muster.processors.internal.index;

import io.muster.processors.internal.output.RosterRows;
import io.muster.proto.Job;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.listing.Phase;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.state.StateIndexMark;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import java.util.function.Consumer;

/**
 * One group's jobs by phase and age, open for one query or one batch of changes. It lies in the
 * rules' store, so it commits and moves with the group, but outside what is hashed. Jobs change
 * state in about the order of their creation, whatever their ids, so a batch of them touches few
 * pages.
 *
 * <p>A job's key is its time of creation, its order of scheduling and its id, and never changes.
 */
public final class JobsByState {
  /** The bytes of a key that come before the id. */
  public static final int AGE_BYTES = 2 * Long.BYTES;

  private static final int VERSION = 2;

  private final byte[] prefix;
  private final WriteSet writeSet;
  private final StateIndexMark.Builder mark;
  private final Map<Phase, Index> indexes = new EnumMap<>(Phase.class);
  private final WaitingByKind waiting;

  /** The next key of one phase. */
  private record Cursor(Index index, Index.Entry entry) {}

  public JobsByState(Store store, String groupId) {
    this.prefix = StoredState.prefix(groupId);
    this.writeSet = new WriteSet(store, prefix);
    StateIndexMark stored = writeSet.get(Table.STATE_INDEX, Tuple.EMPTY);
    this.mark =
        stored != null && stored.getVersion() == VERSION
            ? stored.toBuilder()
            : StateIndexMark.newBuilder();
    this.waiting = new WaitingByKind(writeSet, this::nextPage);
  }

  /** Returns the start of the keys of the jobs with this time of creation and order. */
  public static byte[] age(long createdAtMs, long order) {
    return Tuple.of(createdAtMs, Tuple.of(order));
  }

  public static byte[] key(Job job, long order) {
    return Tuple.concat(age(job.getCreatedAtMs(), order), Tuple.of(job.getJobId()));
  }

  /** Returns whether the index holds every job as of a head, or later. */
  public boolean covers(Head head) {
    return head.getRosterSequence() == 0
        || (mark.getComplete() && mark.getSequence() >= head.getSequence());
  }

  public long count(Phase phase) {
    return phase.number() < mark.getCountsCount() ? mark.getCounts(phase.number()) : 0;
  }

  public WaitingByKind waiting() {
    return waiting;
  }

  /** Returns the first keys of some phases from one on, which counts too, upwards or downwards. */
  public List<byte[]> keys(Set<Phase> phases, byte[] from, boolean downwards, int most) {
    Comparator<Cursor> upwards =
        Comparator.comparing(cursor -> cursor.entry().key(), Arrays::compareUnsigned);
    Queue<Cursor> cursors = new PriorityQueue<>(downwards ? upwards.reversed() : upwards);
    for (Phase phase : phases) {
      Index index = index(phase);
      Index.Entry first = downwards ? index.lower(Tuple.after(from)) : index.ceiling(from);
      if (first != null) cursors.add(new Cursor(index, first));
    }
    List<byte[]> keys = new ArrayList<>();
    while (keys.size() < most && !cursors.isEmpty()) {
      Cursor cursor = cursors.remove();
      byte[] key = cursor.entry().key();
      keys.add(key);
      Index index = cursor.index();
      Index.Entry next = downwards ? index.lower(key) : index.ceiling(Tuple.after(key));
      if (next != null) cursors.add(new Cursor(index, next));
    }
    return keys;
  }

  /** Returns the bytes that start the key of each of a phase's pages. */
  public byte[] pagesOf(Phase phase) {
    return Table.JOBS_BY_STATE.key(prefix, Tuple.of(name(phase)));
  }

  /** Shows a visitor the job ids in one such page. */
  public static void forEachId(byte[] page, Consumer<byte[]> visitor) {
    Index.forEachKey(page, key -> visitor.accept(Arrays.copyOfRange(key, AGE_BYTES, key.length)));
  }

  boolean isAt(long sequence) {
    return mark.getSequence() == sequence;
  }

  boolean isComplete() {
    return mark.getComplete();
  }

  /** Takes in a changed row. Returns false, and must not be saved, if it does not fit the store. */
  boolean take(RosterRows.Row row) {
    Job before = row.before();
    Job after = row.after();
    boolean evicted = row.evictedOrder().isPresent();
    if (before != null && after != null && !evicted && staysInPlace(before, after)) return true;
    if (before != null && !remove(before, row.evictedOrder().orElse(row.order())) && isComplete())
      return false;
    if (after != null) add(after, row.order());
    return true;
  }

  void add(Job job, long order) {
    Phase phase = Phase.of(job);
    byte[] key = key(job, order);
    // While the index is being built, a job can come both from its change and from the store.
    if (!isComplete() && index(phase).contains(key)) return;
    index(phase).add(key);
    addToCount(phase, 1);
    waiting.count(job, phase, 1);
  }

  void save(long sequence, boolean complete) {
    mark.setVersion(VERSION).setSequence(sequence).setComplete(complete);
    writeSet.set(Table.STATE_INDEX, Tuple.EMPTY, mark.build());
    waiting.save();
    writeSet.commit();
  }

  private boolean remove(Job job, long order) {
    Phase phase = Phase.of(job);
    if (!index(phase).remove(key(job, order))) return false;
    addToCount(phase, -1);
    waiting.count(job, phase, -1);
    return true;
  }

  private static boolean staysInPlace(Job before, Job after) {
    return Phase.of(before) == Phase.of(after) && before.getRunAtMs() == after.getRunAtMs();
  }

  private void addToCount(Phase phase, int amount) {
    while (mark.getCountsCount() <= phase.number()) mark.addCounts(0);
    mark.setCounts(phase.number(), count(phase) + amount);
  }

  private Index index(Phase phase) {
    return indexes.computeIfAbsent(
        phase, absent -> new Index(writeSet, Table.JOBS_BY_STATE, name(phase), this::nextPage));
  }

  private long nextPage() {
    return mark.setLastPage(mark.getLastPage() + 1).getLastPage();
  }

  private static String name(Phase phase) {
    return Character.toString(phase.number());
  }
}
