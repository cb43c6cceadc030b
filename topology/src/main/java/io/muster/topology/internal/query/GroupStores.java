package io.muster.topology.internal.query;

import io.muster.processors.internal.health.WorkerHealthTracker;
import io.muster.processors.internal.index.JobsByState;
import io.muster.processors.internal.partition.Gate;
import io.muster.proto.GroupRow;
import io.muster.proto.Job;
import io.muster.proto.KindCounts;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.Reader;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.StaleReadException;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.listing.Phase;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.topology.internal.MusterTopology;
import java.util.Collections;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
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
  private static final int INDEX_TRIES = 20;

  private final String groupId;
  private final byte[] prefix;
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
    this.prefix = StoredState.prefix(groupId);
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

  /** Returns the roster for one listing, which may leave out the rows in other phases. */
  TableView<Job> roster(Set<Phase> phases, Head head) {
    if (phases.equals(Phase.all())) return roster();
    JobsByState index = new JobsByState(this, groupId);
    // The pages of neighbouring phases lie together, and one range is read as of one commit.
    Phase first = Collections.min(phases);
    Phase last = Collections.max(phases);
    long count = EnumSet.range(first, last).stream().mapToLong(index::count).sum();
    if (!index.covers(head) || count > RowsInState.MOST_JOBS) return roster();
    return roster(new RowsInState(rules, index.pagesOf(first), index.pagesOf(last), phases, count));
  }

  /** Returns false while the index of jobs is being built. */
  public boolean isIndexed() {
    Head head = head();
    return new JobsByState(this, groupId).covers(head);
  }

  /**
   * Runs a short read of the index, and again if a commit fell into it. A walk down the pages of
   * two commits could miss the jobs that a split has moved.
   */
  <T> T indexed(Function<JobsByState, T> read) {
    for (int tries = 0; tries < INDEX_TRIES; tries++) {
      Head before = head();
      JobsByState index = new JobsByState(this, groupId);
      if (!index.covers(before)) break;
      try {
        T answer = read.apply(index);
        if (head().getSequence() == before.getSequence()) return answer;
      } catch (StaleReadException e) {
        if (head().getSequence() == before.getSequence()) throw e;
      }
    }
    throw new StaleReadException("index of jobs as of one commit");
  }

  /** Unlike a view, it keeps nothing of what it reads. */
  @Nullable JobRecord job(String jobId) {
    return read(Table.JOBS, jobId);
  }

  KindCounts counts(String kind, String context) {
    KindCounts stored = read(Table.KIND_COUNTS, Tuple.join(kind, context));
    return stored != null
        ? stored
        : KindCounts.newBuilder().setKind(kind).setContext(context).build();
  }

  String groupId() {
    return groupId;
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

  private <T> @Nullable T read(Table<T> table, String name) {
    byte[] value = get(table.key(prefix, Tuple.of(name)));
    return value == null ? null : table.decode(value);
  }
}
