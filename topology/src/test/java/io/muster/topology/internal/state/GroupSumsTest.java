package io.muster.topology.internal.state;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.processors.internal.RulesStore;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.state.StateIndexMark;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.Stores;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class GroupSumsTest {
  private static final String FIRST = "00".repeat(16);
  private static final String MIDDLE = "7f".repeat(16);
  private static final String LAST = "ff".repeat(16);

  private final KeyValueStore<Bytes, byte[]> store = Stores.inMemoryKeyValueStore("rules").get();

  @BeforeEach
  void storeThreeGroups() {
    for (String groupId : List.of(FIRST, MIDDLE, LAST)) {
      WriteSet writes = new WriteSet(new RulesStore(store), StoredState.prefix(groupId));
      writes.setCount("jobs", 7);
      writes.set(Table.STATE_INDEX, "", StateIndexMark.getDefaultInstance());
      writes.commit(Head.newBuilder().setSequence(1));
    }
  }

  @Test
  void derivedTablesAndHalfRestoredGroupsAreNoDamage() {
    byte[] restoring = StoredState.prefix("80".repeat(16));
    put(Table.COUNTS.key(restoring, Tuple.of("jobs")));
    put(Tuple.concat(restoring, Tuple.PAST));

    assertThat(differing()).isEmpty();
  }

  @Test
  void aRowTooManyTooFewOrChangedIsFound() {
    put(count(FIRST, "stray"));
    store.delete(Bytes.wrap(count(MIDDLE, "jobs")));
    put(count(LAST, "jobs"));

    assertThat(differing()).containsExactly(FIRST, MIDDLE, LAST);
  }

  @Test
  void aLostOrUnreadableHeadAndALeftoverOfARestoreAreFound() {
    store.delete(Bytes.wrap(StoredState.headKey(FIRST)));
    put(StoredState.headKey(MIDDLE));
    put(Tuple.concat(StoredState.prefix(LAST), Tuple.PAST));

    assertThat(differing()).containsExactly(FIRST, MIDDLE, LAST);
  }

  @Test
  void aWalkThatIsCutShortBlamesNobody() {
    List<String> differing = new ArrayList<>();
    AtomicInteger pairs = new AtomicInteger();
    GroupSums sums = new GroupSums(store, cost -> pairs.incrementAndGet() < 2, differing::add);

    assertThat(sums.checkNext()).isFalse();
    assertThat(sums.isFinished()).isFalse();
    assertThat(differing).isEmpty();
  }

  private List<String> differing() {
    List<String> differing = new ArrayList<>();
    GroupSums sums = new GroupSums(store, cost -> true, differing::add);
    while (!sums.isFinished()) sums.checkNext();
    return differing;
  }

  private void put(byte[] key) {
    store.put(Bytes.wrap(key), new byte[] {-1});
  }

  private static byte[] count(String groupId, String name) {
    return Table.COUNTS.key(StoredState.prefix(groupId), Tuple.of(name));
  }
}
