package io.muster.rules.internal.store;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.ops.internal.text.Hex;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.state.Head;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The B+tree answers as a sorted map does, through splits, emptied pages and commits. */
class IndexTest {
  private final MemoryStore store = new MemoryStore();
  private final NavigableMap<String, String> expected = new TreeMap<>();
  private final AtomicLong pageNumbers = new AtomicLong();
  private final Head.Builder head = Head.newBuilder();
  private WriteSet writeSet;
  private Index index;

  @ParameterizedTest(name = "seed {0}, keys of up to {1} bytes")
  @CsvSource({"1, 2", "2, 12", "3, 12", "4, 300", "5, 1100"})
  void behavesAsATreeMap(long seed, int longestKey) {
    Random random = new Random(seed);
    reopen();
    for (int putPercent : new int[] {90, 30, 70, 10}) {
      for (int i = 0; i < 1_500; i++) {
        change(random, longestKey, putPercent);
        checkLookups(Hex.parse(key(random, longestKey)));
        if (random.nextInt(50) == 0) reopen();
      }
      assertThat(index.all()).map(IndexTest::pair).containsExactlyElementsOf(expected.entrySet());
    }

    for (Index.Entry entry : index.all()) assertThat(index.remove(entry.key())).isTrue();
    reopen();

    assertThat(index.isEmpty()).isTrue();
    assertThat(store.sorted()).as("the head, and no page").hasSize(1);
  }

  @Test
  void aQueueThatIsDrainedAsItGrowsStaysSmall() {
    reopen();
    for (long order = 0; order < 20_000; order++) {
      index.add(Tuple.of(order));
      if (order >= 1_000) assertThat(index.remove(index.first().key())).isTrue();
    }
    reopen();

    assertThat(index.firstNumber()).isEqualTo(19_000);
    assertThat(store.sorted()).hasSizeLessThan(20);
  }

  @ParameterizedTest
  @CsvSource({"1", "2", "3"})
  void itsPagesDoNotDependOnHowLongItHasBeenOpen(long seed) {
    assertThat(pagesAfterChanges(seed, false)).isEqualTo(pagesAfterChanges(seed, true));
  }

  private static List<String> pagesAfterChanges(long seed, boolean reopensEachTime) {
    Random random = new Random(seed);
    MemoryStore store = new MemoryStore();
    AtomicLong numbers = new AtomicLong();
    WriteSet writes = null;
    Index index = null;
    for (int i = 0; i < 6_000; i++) {
      if (writes == null) {
        writes = new WriteSet(store, new byte[16]);
        index = new Index(writes, Table.READY, "lane", numbers::incrementAndGet);
      }
      byte[] nearTheEnd = Tuple.of(Math.max(0, i - random.nextInt(1 << random.nextInt(8))));
      int choice = random.nextInt(10);
      if (choice < 6) index.put(nearTheEnd, new byte[random.nextInt(200)]);
      else index.remove(choice < 8 || index.isEmpty() ? nearTheEnd : index.first().key());
      if (reopensEachTime || i == 5_999) {
        writes.commit();
        writes = null;
      }
    }
    return store.sorted().entrySet().stream()
        .map(it -> Hex.of(it.getKey()) + Hex.of(it.getValue()))
        .toList();
  }

  private void change(Random random, int longestKey, int putPercent) {
    String key = key(random, longestKey);
    String existing = expected.ceilingKey(key);
    if (random.nextInt(100) < putPercent) {
      if (existing != null && random.nextInt(10) == 0) key = existing;
      String value = key(random, 300);
      index.put(Hex.parse(key), Hex.parse(value));
      expected.put(key, value);
    } else {
      if (existing != null && random.nextInt(10) > 0) key = existing;
      assertThat(index.remove(Hex.parse(key))).isEqualTo(expected.remove(key) != null);
    }
  }

  private void checkLookups(byte[] key) {
    String text = Hex.of(key);
    String prefix = text.substring(0, Math.min(text.length(), 6));

    assertThat(index.contains(key)).isEqualTo(expected.containsKey(text));
    assertThat(pair(index.ceiling(key))).isEqualTo(expected.ceilingEntry(text));
    assertThat(pair(index.first())).isEqualTo(expected.firstEntry());
    if (prefix.length() < 6) return;
    assertThat(index.range(Hex.parse(prefix), key))
        .map(entry -> Hex.of(entry.key()))
        .isEqualTo(List.copyOf(expected.subMap(text, prefix + "g").keySet()));
  }

  private void reopen() {
    if (writeSet != null) writeSet.commit(head);
    writeSet = new WriteSet(store, new byte[16]);
    index = new Index(writeSet, Table.READY, "lane", pageNumbers::incrementAndGet);
  }

  /** Few distinct bytes, at the edges of both signed and unsigned order, make keys collide. */
  private static String key(Random random, int longest) {
    List<String> bytes = List.of("00", "01", "7f", "80", "ff");
    return random.ints(random.nextInt(longest + 1), 0, 5).mapToObj(bytes::get).collect(joining());
  }

  private static Map.Entry<String, String> pair(Index.Entry entry) {
    return entry == null ? null : Map.entry(Hex.of(entry.key()), Hex.of(entry.value()));
  }
}
