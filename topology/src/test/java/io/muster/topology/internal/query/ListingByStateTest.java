package io.muster.topology.internal.query;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.ops.internal.kafka.Topics;
import io.muster.processors.internal.RulesStore;
import io.muster.processors.internal.index.JobsByState;
import io.muster.processors.internal.index.StateIndexer;
import io.muster.processors.internal.output.RosterRows;
import io.muster.processors.internal.partition.Gate;
import io.muster.proto.Job;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.rig.Churn;
import io.muster.rules.internal.rig.Rig;
import io.muster.rules.internal.store.WriteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.processor.api.MockProcessorContext;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.Stores;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The index from the step that changes a job to the listing that uses it. */
class ListingByStateTest {
  private static final List<Job.State> STATES =
      IntStream.rangeClosed(1, 7).mapToObj(Job.State::forNumber).toList();

  private final MockProcessorContext<byte[], Object> context = new MockProcessorContext<>();
  private final KeyValueStore<Bytes, byte[]> rules = memory("rules");
  private final KeyValueStore<Bytes, byte[]> roster = memory("roster");
  private final RulesStore stored = new RulesStore(rules);
  private final WriteBuffer buffer = new WriteBuffer(stored);
  private final RosterRows rows = new RosterRows();
  private final Rig rig = new Rig(buffer);
  private final GroupStores stores =
      new GroupStores(rig.groupId, new Gate(), rules, name -> roster, Optional.empty());

  /** Null while a release without the index runs the group. */
  private StateIndexer indexer = newIndexer();

  private int rowsRead;

  @BeforeEach
  void listen() {
    rig.listen(step -> rows.add(rig.groupId, step));
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void itListsWhatAWalkWouldThroughRestartsAndOlderReleases(long seed) {
    Churn churn = new Churn(rig, seed);
    Random random = new Random(seed);
    int indexed = 0;
    for (int i = 0; i < 300; i++) {
      churn.next();
      if (random.nextInt(3) > 0) continue;
      commit();
      if (indexer == null || random.nextInt(10) == 0) restart(random.nextInt(3) > 0);
      if (random.nextBoolean()) punctuate();
      if (count(Job.State.PENDING).isPresent()) indexed++;
      assertListingsAreRight(random.nextBoolean() ? "" : "job-" + random.nextInt(10));
    }

    assertThat(indexed).isGreaterThan(30);
  }

  @Test
  void aLargeGroupIsIndexedALittleAtATimeWhileItsJobsChange() {
    restart(false);
    rig.found("").givenEach("owner", 9_000, "schedule_job job_id=j# kind=k");
    commit();
    restart(true);

    int rounds = 0;
    for (; count(Job.State.PENDING).isEmpty() && rounds < 20; rounds++) {
      rig.givenEach("owner", 9, "cancel_job job_id=j1#" + rounds);
      punctuate();
    }

    assertThat(rounds).isBetween(4, 7);
    assertListingsAreRight("");
    assertThat(list(Job.State.PENDING, "", 1_000, true)).hasSizeGreaterThan(8_900);
  }

  @Test
  void itReadsTheSameRowsAmongTenTimesTheOtherJobs() {
    rig.found("").givenEach("owner", 100, "schedule_job job_id=j#0 kind=k; cancel_job job_id=j#0");
    rig.givenEach("owner", 1_000, "schedule_job job_id=j#x kind=k");
    int few = rowsReadForTheCancelled();

    rig.givenEach("owner", 9_000, "schedule_job job_id=j#y kind=k");

    assertThat(rowsReadForTheCancelled()).isLessThan(120).isLessThanOrEqualTo(few + 10);
  }

  @Test
  void theIndexIsNoPartOfTheRootHashOrOfASnapshot() {
    rig.found("").givenEach("owner", 100, "schedule_job job_id=j# kind=k");
    punctuate();
    assertThat(count(Job.State.PENDING)).hasValue(100);

    StoredState.Sum sum = new StoredState.Sum();
    stores.scan(sum::add);

    assertThat(sum.matches(stores.head())).isTrue();
  }

  private int rowsReadForTheCancelled() {
    punctuate();
    rowsRead = 0;
    assertThat(list(Job.State.CANCELLED, "", 1_000, true)).hasSize(100);
    return rowsRead;
  }

  private void assertListingsAreRight(String prefix) {
    for (Job.State state : STATES) {
      assertThat(list(state, prefix, 37, true)).isEqualTo(list(state, prefix, 1_000, false));
      count(state)
          .ifPresent(count -> assertThat(list(state, "", 1_000, false)).hasSize((int) count));
    }
  }

  private List<Job> list(Job.State state, String prefix, int limit, boolean byIndex) {
    List<Job> all = new ArrayList<>();
    String token = "";
    do {
      Pager pager = new Pager(token, limit);
      TableView<Job> table = byIndex ? stores.roster(state, stores.head()) : stores.roster();
      all.addAll(table.list(prefix, job -> ++rowsRead > 0, job -> job.getState() == state, pager));
      token = pager.nextToken();
    } while (!token.isEmpty());
    return all;
  }

  private OptionalLong count(Job.State state) {
    return new JobsByState(stores, rig.groupId).count(state, stores.head().getSequence());
  }

  private void restart(boolean withIndex) {
    if (indexer != null) indexer.stop();
    indexer = withIndex ? newIndexer() : null;
  }

  private StateIndexer newIndexer() {
    return new StateIndexer(context, buffer, stored, this::commit);
  }

  private void punctuate() {
    commit();
    for (var scheduled : context.scheduledPunctuators()) {
      if (!scheduled.cancelled()) scheduled.getPunctuator().punctuate(0);
    }
    commit();
  }

  private void commit() {
    rows.drain(
        changes -> {
          for (RosterRows.Row row : changes.rows()) {
            Bytes key = Bytes.wrap(Topics.rowKey(rig.groupId, row.jobId()).getBytes(UTF_8));
            roster.put(key, row.after() == null ? null : row.after().toByteArray());
          }
          if (indexer != null) indexer.take(changes);
        });
    buffer.flush();
  }

  private KeyValueStore<Bytes, byte[]> memory(String name) {
    KeyValueStore<Bytes, byte[]> store = Stores.inMemoryKeyValueStore(name).get();
    store.init(context.getStateStoreContext(), store);
    return store;
  }
}
