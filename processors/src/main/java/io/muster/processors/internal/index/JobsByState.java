package io.muster.processors.internal.index;

import io.muster.proto.Job;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.state.StateIndexMark;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One group's jobs by state and time of creation, open for one query or one batch of changes. It
 * lies in the rules' store, so it commits and moves with the group, but outside what is hashed.
 * Jobs change state in about the order of their creation, whatever their ids, so a batch of them
 * touches few pages.
 */
public final class JobsByState {
  private static final int VERSION = 1;

  private final byte[] prefix;
  private final WriteSet writeSet;
  private final StateIndexMark.Builder mark;
  private final Map<Job.State, Index> indexes = new EnumMap<>(Job.State.class);

  public JobsByState(Store store, String groupId) {
    this.prefix = StoredState.prefix(groupId);
    this.writeSet = new WriteSet(store, prefix);
    StateIndexMark stored = writeSet.get(Table.STATE_INDEX, Tuple.EMPTY);
    this.mark =
        stored != null && stored.getVersion() == VERSION
            ? stored.toBuilder()
            : StateIndexMark.newBuilder();
  }

  /** Returns how many jobs are in a state, unless the index cannot speak for that entry. */
  public OptionalLong count(Job.State state, long sequence) {
    boolean usable = mark.getComplete() && mark.getSequence() >= sequence;
    return usable ? OptionalLong.of(count(state)) : OptionalLong.empty();
  }

  /** Returns the bytes that start the key of each of a state's pages. */
  public byte[] pagesOf(Job.State state) {
    return Table.JOBS_BY_STATE.key(prefix, Tuple.of(name(state)));
  }

  /** Shows a visitor the job ids in one such page. */
  public static void forEachId(byte[] page, Consumer<byte[]> visitor) {
    Index.forEachKey(page, key -> visitor.accept(Arrays.copyOfRange(key, Long.BYTES, key.length)));
  }

  boolean isAt(long sequence) {
    return mark.getSequence() == sequence;
  }

  boolean isComplete() {
    return mark.getComplete();
  }

  /** Null stands for no job. */
  void move(@Nullable Job before, @Nullable Job after) {
    if (before != null
        && after != null
        && before.getState() == after.getState()
        && before.getCreatedAtMs() == after.getCreatedAtMs()) return;
    if (before != null && index(before).remove(key(before))) addToCount(before, -1);
    if (after == null) return;
    // While the index is being built, a job can come both from its change and from the store.
    if (!isComplete() && index(after).contains(key(after))) return;
    index(after).add(key(after));
    addToCount(after, 1);
  }

  void save(long sequence, boolean complete) {
    mark.setVersion(VERSION).setSequence(sequence).setComplete(complete);
    writeSet.set(Table.STATE_INDEX, Tuple.EMPTY, mark.build());
    writeSet.commit();
  }

  private long count(Job.State state) {
    return state.getNumber() < mark.getCountsCount() ? mark.getCounts(state.getNumber()) : 0;
  }

  private void addToCount(Job job, int amount) {
    while (mark.getCountsCount() <= job.getStateValue()) mark.addCounts(0);
    mark.setCounts(job.getStateValue(), count(job.getState()) + amount);
  }

  private Index index(Job job) {
    return indexes.computeIfAbsent(
        job.getState(),
        state -> new Index(writeSet, Table.JOBS_BY_STATE, name(state), this::nextPage));
  }

  private long nextPage() {
    return mark.setLastPage(mark.getLastPage() + 1).getLastPage();
  }

  private static String name(Job.State state) {
    return Character.toString(state.getNumber());
  }

  private static byte[] key(Job job) {
    return Tuple.of(job.getCreatedAtMs(), Tuple.of(job.getJobId()));
  }
}
