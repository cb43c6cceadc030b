package io.muster.processors.internal.index;

import io.muster.processors.internal.RulesStore;
import io.muster.processors.internal.output.RosterRows;
import io.muster.processors.internal.partition.WaitingJobs;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.listing.Phase;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.processor.Cancellable;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.jspecify.annotations.Nullable;

/**
 * Keeps {@link JobsByState} up to date for a partition's groups. An index that is missing, or that
 * has missed entries, is cleared and built again a little at a time. That is so for a group that
 * was restored, or that an older release has run.
 */
public final class StateIndexer {
  private static final Duration PAUSE = Duration.ofMillis(50);
  private static final int PAIRS_PER_ROUND = 2_000;

  /** Looking at a group costs as much as this many pairs. */
  private static final int GROUP_COST = 10;

  /** A build clears each of these in turn, except the last, from which it adds the jobs. */
  private static final List<Table<?>> STAGES =
      List.of(
          Table.STATE_INDEX,
          Table.JOBS_BY_STATE,
          Table.WAITING_BY_KIND,
          Table.READY_BY_AGE,
          Table.JOBS);

  private final ProcessorContext<byte[], Object> context;
  private final Store store;
  private final RulesStore stored;
  private final Runnable flush;
  private final WaitingJobs totals;
  private final Map<String, Build> builds = new LinkedHashMap<>();
  private @Nullable Cancellable rounds;
  private @Nullable String checkedUpTo;
  private boolean allChecked;

  /** How far a group's old index has been cleared, and then how far its jobs have been added. */
  private static final class Build {
    int stage;
    byte @Nullable [] from;

    boolean isCleared() {
      return stage == STAGES.size() - 1;
    }
  }

  /** {@code flush} brings the index, and then {@code stored}, up to date with {@code store}. */
  public StateIndexer(
      ProcessorContext<byte[], Object> context,
      Store store,
      RulesStore stored,
      Runnable flush,
      WaitingJobs totals) {
    this.context = context;
    this.store = store;
    this.stored = stored;
    this.flush = flush;
    this.totals = totals;
    start();
  }

  public void take(RosterRows.Changes changes) {
    if (changes.head().getRosterSequence() == 0) return;
    Build build = builds.get(changes.groupId());
    if (build != null && !build.isCleared()) return;
    JobsByState index = new JobsByState(store, changes.groupId());
    if (!index.isAt(changes.sequenceBefore()) || (build == null && !index.isComplete())) {
      rebuild(changes.groupId());
      return;
    }
    for (RosterRows.Row row : changes.rows()) {
      if (index.take(row)) continue;
      rebuild(changes.groupId());
      return;
    }
    index.save(changes.head().getSequence(), index.isComplete());
    report(changes.groupId(), index);
  }

  /** Sees to a group that has come into the store without a step of its own. */
  public void check(String groupId) {
    Head head = StoredState.head(store, groupId).orElse(null);
    if (head == null || head.getRosterSequence() == 0 || builds.containsKey(groupId)) return;
    JobsByState index = new JobsByState(store, groupId);
    if (index.isComplete() && index.isAt(head.getSequence())) report(groupId, index);
    else rebuild(groupId);
  }

  public void stop() {
    if (rounds != null) rounds.cancel();
    rounds = null;
  }

  private void rebuild(String groupId) {
    builds.put(groupId, new Build());
    start();
  }

  private void report(String groupId, JobsByState index) {
    if (!index.isComplete()) return;
    totals.set(
        groupId, new WaitingJobs.Totals(index.count(Phase.READY), index.count(Phase.DELAYED)));
  }

  private void start() {
    if (rounds == null)
      rounds = context.schedule(PAUSE, PunctuationType.WALL_CLOCK_TIME, at -> round());
  }

  private void round() {
    flush.run();
    for (int left = PAIRS_PER_ROUND; left > 0; left -= GROUP_COST) {
      if (!builds.isEmpty()) {
        left -= build(builds.keySet().iterator().next(), left);
      } else if (!allChecked) {
        checkNextGroup();
      } else {
        stop();
        return;
      }
    }
  }

  private void checkNextGroup() {
    String groupId = stored.groupAfter(checkedUpTo).orElse(null);
    checkedUpTo = groupId;
    allChecked = groupId == null;
    if (groupId != null) check(groupId);
  }

  /** Goes on with a build for some pairs, and returns how many it took. */
  private int build(String groupId, int most) {
    Build build = builds.remove(groupId);
    // A group that is still being restored has no head. Its end asks for a build.
    Head head = StoredState.head(store, groupId).orElse(null);
    if (build == null || head == null) return 0;
    Table<?> table = STAGES.get(build.stage);
    byte[] from = build.from == null ? key(table, groupId, Tuple.EMPTY) : build.from;
    List<KeyValue<Bytes, byte[]>> pairs = stored.range(from, key(table, groupId, Tuple.PAST), most);
    boolean atEnd = pairs.size() < most;
    build.from = atEnd ? null : Tuple.after(pairs.get(pairs.size() - 1).key.get());
    if (build.isCleared()) {
      JobsByState index = new JobsByState(store, groupId);
      for (KeyValue<Bytes, byte[]> pair : pairs) {
        JobRecord record = Table.JOBS.decode(pair.value);
        index.add(record.getJob(), record.getOrder());
      }
      index.save(head.getSequence(), atEnd);
      report(groupId, index);
      if (atEnd) return pairs.size();
    } else {
      pairs.forEach(pair -> store.delete(pair.key.get()));
      if (atEnd) build.stage++;
      if (build.isCleared()) new JobsByState(store, groupId).save(head.getSequence(), false);
    }
    builds.put(groupId, build);
    return pairs.size();
  }

  private static byte[] key(Table<?> table, String groupId, byte[] name) {
    return table.key(StoredState.prefix(groupId), name);
  }
}
