package io.muster.topology.internal.query;

import io.muster.processors.internal.index.JobsByState;
import io.muster.proto.Job;
import io.muster.rules.internal.listing.Phase;
import io.muster.rules.internal.store.Tuple;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.ReadOnlyKeyValueStore;
import org.jspecify.annotations.Nullable;

/**
 * Finds the roster's rows in some states. Listings go by id and the index by time, so using the
 * index means reading all of that state's ids. A listing therefore walks the roster for as long as
 * that is cheaper, and costs about what the state holds, however many other jobs there are.
 */
final class RowsInState implements TableView.Shortcut<Job> {
  /** Beyond this, reading a state's ids would take too long for one request. */
  static final long MOST_JOBS = 2_000_000;

  /** Reading a row costs as much as reading this many ids. */
  private static final int IDS_PER_ROW = 8;

  private static final int LONGEST_WALK = 10_000;
  private static final int ROWS_PER_PAGE = 1_000;
  private static final int IDS_PER_READ = 8_192;

  private final ReadOnlyKeyValueStore<Bytes, byte[]> rules;
  private final byte[] firstPages;
  private final byte[] lastPages;
  private final Set<Phase> phases;
  private final long costInRows;
  private final Deque<byte[]> ids = new ArrayDeque<>();
  private boolean allRead;
  private long hits;
  private long misses;

  RowsInState(
      ReadOnlyKeyValueStore<Bytes, byte[]> rules,
      byte[] firstPages,
      byte[] lastPages,
      Set<Phase> phases,
      long count) {
    this.rules = rules;
    this.firstPages = firstPages;
    this.lastPages = lastPages;
    this.phases = phases;
    this.costInRows = count / IDS_PER_ROW;
  }

  @Override
  public boolean paysAfter(Job row) {
    if (phases.contains(Phase.of(row))) hits++;
    else misses++;
    return misses >= Math.min(costInRows, LONGEST_WALK)
        && misses * ROWS_PER_PAGE / (hits + 1) > costInRows;
  }

  @Override
  public byte @Nullable [] nameAfter(byte[] name) {
    if (ids.isEmpty() && !allRead) read(name);
    return ids.poll();
  }

  /** The pages are read as of one commit, which a walk down the tree could not promise. */
  private void read(byte[] after) {
    NavigableSet<byte[]> first = new TreeSet<>(Arrays::compareUnsigned);
    Bytes end = Bytes.wrap(Tuple.concat(lastPages, Tuple.PAST));
    try (KeyValueIterator<Bytes, byte[]> all = rules.range(Bytes.wrap(firstPages), end)) {
      while (all.hasNext()) JobsByState.forEachId(all.next().value, id -> offer(first, after, id));
    }
    allRead = first.size() < IDS_PER_READ;
    ids.addAll(first);
  }

  private static void offer(NavigableSet<byte[]> first, byte[] after, byte[] id) {
    if (Arrays.compareUnsigned(id, after) <= 0) return;
    if (first.size() == IDS_PER_READ && Arrays.compareUnsigned(id, first.last()) > 0) return;
    first.add(id);
    if (first.size() > IDS_PER_READ) first.pollLast();
  }
}
