package io.muster.topology.internal.query;

import io.muster.processors.internal.health.WorkerHealthTracker;
import io.muster.processors.internal.index.JobsByState;
import io.muster.processors.internal.partition.Gate;
import io.muster.proto.GroupRow;
import io.muster.proto.Job;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.Reader;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.store.Tuple;
import io.muster.topology.internal.MusterTopology;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.errors.InvalidStateStoreException;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.ReadOnlyKeyValueStore;
import org.jspecify.annotations.Nullable;

/**
 * One group's committed state on this instance. Any read throws {@link InvalidStateStoreException}
 * once the partition has moved.
 */
public final class GroupStores implements Store {
  private final String groupId;
  private final Gate gate;
  private final ReadOnlyKeyValueStore<Bytes, byte[]> rules;
  private final Function<String, ReadOnlyKeyValueStore<Bytes, byte[]>> tables;
  private final Optional<WorkerHealthTracker> workers;

  GroupStores(
      String groupId,
      Gate gate,
      ReadOnlyKeyValueStore<Bytes, byte[]> rules,
      Function<String, ReadOnlyKeyValueStore<Bytes, byte[]>> tables,
      Optional<WorkerHealthTracker> workers) {
    this.groupId = groupId;
    this.gate = gate;
    this.rules = rules;
    this.tables = tables;
    this.workers = workers;
  }

  /** Returns whether this is a copy that may be behind what callers have been told. */
  public boolean isStale() {
    return workers.isEmpty();
  }

  /** Returns the health of the partition's workers, which only its owner follows. */
  public Optional<WorkerHealthTracker> workers() {
    return workers;
  }

  public Head head() {
    return StoredState.head(this, groupId).orElse(Head.getDefaultInstance());
  }

  public GroupView view() {
    return new GroupView(this, groupId);
  }

  public TableView<Job> roster() {
    return roster(null);
  }

  /**
   * Returns the roster for one listing of a state, which may leave out the rows in other states.
   */
  public TableView<Job> roster(Job.State state, Head head) {
    JobsByState index = new JobsByState(this, groupId);
    long count = index.count(state, head.getSequence()).orElse(Long.MAX_VALUE);
    return roster(
        count > RowsInState.MOST_JOBS
            ? null
            : new RowsInState(rules, index.pagesOf(state), state, count));
  }

  public TableView<GroupRow> groupTable() {
    return new TableView<>(
        groupId, gate, tables.apply(MusterTopology.GROUP_TABLE), GroupRow.parser(), null);
  }

  /** Returns whether the roster's KTable holds all that had been published as of a head. */
  public boolean rosterReached(Head head) {
    String jobId = head.getLastJobId();
    if (jobId.isEmpty()) return true;
    return roster()
        .get(jobId)
        .map(job -> job.getSequence() >= head.getRosterSequence())
        .orElseGet(() -> view().jobRow(jobId).isEmpty());
  }

  public boolean groupTableReached(Head head) {
    return groupTable()
        .get(RowNames.GROUP)
        .filter(row -> row.getSequence() >= head.getGroupSequence())
        .isPresent();
  }

  /** Returns a key's rights, read again if a commit changed group state in the meantime. */
  public Reader reader(String did, long nowMs) {
    while (true) {
      GroupView view = view();
      Reader reader = view.reader(did, nowMs);
      long readAt = view.head().map(Head::getGroupSequence).orElse(0L);
      if (head().getGroupSequence() == readAt) return reader;
    }
  }

  /** Visits all of the group's pairs as of one commit, in the order of their keys. */
  public void scan(BiConsumer<byte[], byte[]> visitor) {
    byte[] prefix = StoredState.prefix(groupId);
    Bytes beforeDerivedTables = Bytes.wrap(Tuple.concat(prefix, Tuple.PAST));
    gate.pass(
        () -> {
          try (KeyValueIterator<Bytes, byte[]> pairs =
              rules.range(Bytes.wrap(prefix), beforeDerivedTables)) {
            while (pairs.hasNext()) {
              if (gate.isShutting() || Thread.currentThread().isInterrupted()) {
                throw new InvalidStateStoreException("the partition is leaving this instance");
              }
              KeyValue<Bytes, byte[]> pair = pairs.next();
              visitor.accept(pair.key.get(), pair.value);
            }
          }
          return true;
        });
  }

  @Override
  public byte @Nullable [] get(byte[] key) {
    return gate.<byte @Nullable []>pass(() -> rules.get(Bytes.wrap(key)));
  }

  @Override
  public void put(byte[] key, byte[] value) {
    throw new UnsupportedOperationException("queries do not write");
  }

  @Override
  public void delete(byte[] key) {
    throw new UnsupportedOperationException("queries do not write");
  }

  private TableView<Job> roster(@Nullable RowsInState shortcut) {
    return new TableView<>(
        groupId, gate, tables.apply(MusterTopology.ROSTER_TABLE), Job.parser(), shortcut);
  }
}
