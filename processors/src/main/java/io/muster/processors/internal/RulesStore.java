package io.muster.processors.internal;

import io.muster.ops.internal.text.Hex;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.StoredState;
import java.util.Arrays;
import java.util.Optional;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.errors.ProcessorStateException;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.jspecify.annotations.Nullable;

/** The rules' store as a task sees it, with the writes of the open transaction. */
public final class RulesStore implements Store {
  public static final String NAME = "rules";

  private static final int PREFIX_BYTES = 16;
  private static final int ABSENT_SLOTS = 4_093;

  private final KeyValueStore<Bytes, byte[]> store;

  /** Streams' cache forgets misses, and each step looks for the same absent limits and routes. */
  private final @Nullable Bytes[] absent = new Bytes[ABSENT_SLOTS];

  private long writes;

  public RulesStore(KeyValueStore<Bytes, byte[]> store) {
    this.store = store;
  }

  @Override
  public byte @Nullable [] get(byte[] key) {
    Bytes wrapped = Bytes.wrap(key);
    int slot = slot(wrapped);
    if (wrapped.equals(absent[slot])) return null;
    byte[] value;
    try {
      value = store.get(wrapped);
    } catch (RuntimeException e) {
      throw LocalTrouble.caused(e) ? e : new ProcessorStateException("the store failed a read", e);
    }
    if (value == null) absent[slot] = wrapped;
    return value;
  }

  @Override
  public void put(byte[] key, byte[] value) {
    writes++;
    Bytes wrapped = Bytes.wrap(key);
    int slot = slot(wrapped);
    if (wrapped.equals(absent[slot])) absent[slot] = null;
    store.put(wrapped, value);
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

  private static int slot(Bytes key) {
    return Math.floorMod(key.hashCode(), ABSENT_SLOTS);
  }

  private static boolean increment(byte[] number) {
    for (int i = number.length - 1; i >= 0; i--) {
      number[i]++;
      if (number[i] != 0) return true;
    }
    return false;
  }
}
