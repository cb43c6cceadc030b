package io.muster.processors.internal;

import io.muster.ops.internal.text.Hex;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.StoredState;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.errors.ProcessorStateException;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.jspecify.annotations.Nullable;

/** The rules' store as a task sees it, with the writes of the open transaction. */
public final class RulesStore implements Store {
  public static final String NAME = "rules";

  private static final int PREFIX_BYTES = 16;

  private final KeyValueStore<Bytes, byte[]> store;

  private long writes;

  public RulesStore(KeyValueStore<Bytes, byte[]> store) {
    this.store = store;
  }

  @Override
  public byte @Nullable [] get(byte[] key) {
    try {
      return store.get(Bytes.wrap(key));
    } catch (RuntimeException e) {
      throw LocalTrouble.caused(e) ? e : new ProcessorStateException("the store failed a read", e);
    }
  }

  @Override
  public void put(byte[] key, byte[] value) {
    writes++;
    store.put(Bytes.wrap(key), value);
  }

  /** A put of null deletes without first reading the old value, as the store's delete does. */
  @Override
  public void delete(byte[] key) {
    writes++;
    store.put(Bytes.wrap(key), null);
  }

  public long writes() {
    return writes;
  }

  /**
   * Returns the id of the first group after the given one, or of the first of all. A group's head
   * is its first key and is never deleted, so the seek walks no tombstones.
   */
  public Optional<String> groupAfter(@Nullable String groupId) {
    byte[] from = groupId == null ? new byte[PREFIX_BYTES] : StoredState.prefix(groupId);
    if (groupId != null && !increment(from)) return Optional.empty();
    try (KeyValueIterator<Bytes, byte[]> rest = store.range(Bytes.wrap(from), null)) {
      if (!rest.hasNext()) return Optional.empty();
      return Optional.of(Hex.of(Arrays.copyOf(rest.peekNextKey().get(), PREFIX_BYTES)));
    }
  }

  /** Returns the first pairs from one key up to another. */
  public List<KeyValue<Bytes, byte[]>> range(byte[] from, byte[] to, int most) {
    List<KeyValue<Bytes, byte[]>> pairs = new ArrayList<>();
    try (KeyValueIterator<Bytes, byte[]> all = store.range(Bytes.wrap(from), Bytes.wrap(to))) {
      while (pairs.size() < most && all.hasNext()) pairs.add(all.next());
    }
    return pairs;
  }

  private static boolean increment(byte[] number) {
    for (int i = number.length - 1; i >= 0; i--) {
      number[i]++;
      if (number[i] != 0) return true;
    }
    return false;
  }
}
