package io.muster.rules.internal.store;

import com.google.protobuf.ByteString;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.state.Head;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A store in front of another, which keeps what steps read and write in decoded form. A value that
 * many steps change is encoded, hashed and written once, and the store below ends up with the same
 * bytes as if each step had written to it.
 *
 * <p>Until then the heads that steps return have no {@code value_sum}. Not thread-safe.
 */
public final class WriteBuffer implements Store {
  /** Past this many bytes, everything is written, and some let go. */
  private static final long MOST_BYTES = 16 << 20;

  private static final int BYTES_PER_ENTRY = 256;

  private final Store below;
  private final Map<StoreKey, Entry> entries = new HashMap<>();

  /** By their heads, the groups that have changed values. */
  private final Map<Entry, Changes> changes = new LinkedHashMap<>();

  private final List<Entry> unwritten = new ArrayList<>();
  private long heldBytes;

  /** One key's value. */
  static final class Entry {
    private final byte[] key;

    /** The value in its stored form, as the head's sum counts it. */
    private byte @Nullable [] bytes;

    /** Set once {@code value} is decoded. */
    private @Nullable Table<?> table;

    private @Nullable Object value;

    /** {@code value} is newer than {@code bytes}. */
    private boolean changed;

    /** {@code bytes} is newer than the store below. */
    private boolean unwritten;

    private boolean used;
    private int weight;

    private Entry(byte[] key, byte @Nullable [] bytes) {
      this.key = key;
      this.bytes = bytes;
    }

    /** Returns a value that the caller may change without changing this one. */
    @SuppressWarnings("unchecked") // A key holds its table's id, which fixes the type.
    <T> @Nullable T read(Table<T> as) {
      if (table == null) {
        value = bytes == null ? null : as.decode(bytes);
        table = as;
      }
      return value == null ? null : as.copy((T) value);
    }
  }

  private record Changes(ByteString sumBefore, List<Entry> entries) {}

  public WriteBuffer(Store below) {
    this.below = below;
  }

  @Override
  public byte @Nullable [] get(byte[] key) {
    Entry entry = entry(new StoreKey(key));
    if (entry.changed) encode();
    return entry.bytes;
  }

  @Override
  public void put(byte[] key, byte[] value) {
    replace(key, value);
  }

  @Override
  public void delete(byte[] key) {
    replace(key, null);
  }

  /** Brings the store below up to date. */
  public void flush() {
    encode();
    for (Entry entry : unwritten) {
      if (entry.bytes == null) below.delete(entry.key);
      else below.put(entry.key, entry.bytes);
      entry.unwritten = false;
    }
    unwritten.clear();
  }

  /** Lets go of the values that nothing has used since the last call. Call it between steps. */
  public void forgetUnused() {
    if (entries.isEmpty()) return;
    entries
        .values()
        .removeIf(
            entry -> {
              boolean unused = !entry.used && !entry.changed && !entry.unwritten;
              entry.used = false;
              if (unused) heldBytes -= entry.weight;
              return unused;
            });
  }

  /** Keeps the buffer within its bound. Call it between steps. */
  public void flushIfFull() {
    if (heldBytes <= MOST_BYTES) return;
    flush();
    // The first pass keeps what is in use, and the second keeps nothing.
    while (heldBytes > MOST_BYTES * 3 / 4) forgetUnused();
  }

  Entry entry(StoreKey key) {
    Entry entry = entries.get(key);
    if (entry == null) entry = add(key, below.get(key.bytes()));
    entry.used = true;
    return entry;
  }

  /** Is {@link #entry} for a key that has never been stored. */
  Entry absent(StoreKey key) {
    Entry entry = entries.get(key);
    if (entry == null) entry = add(key, null);
    entry.used = true;
    return entry;
  }

  /** Returns the list that {@link #change} takes, for the group of a head. */
  List<Entry> changesUnder(Entry head) {
    Changes group = changes.get(head);
    if (group == null) {
      Head before = head.read(Table.HEAD);
      ByteString sum = before == null ? ByteString.EMPTY : before.getValueSum();
      group = new Changes(sum, new ArrayList<>());
      changes.put(head, group);
    }
    return group.entries();
  }

  <T> void change(List<Entry> group, Entry entry, Table<T> table, @Nullable T value) {
    entry.table = table;
    entry.value = value;
    if (entry.changed) return;
    entry.changed = true;
    group.add(entry);
    if (value != null && entry.bytes == null) weigh(entry, table.size(value));
  }

  private Entry add(StoreKey key, byte @Nullable [] bytes) {
    Entry entry = new Entry(key.bytes(), bytes);
    weigh(entry, bytes == null ? 0 : bytes.length);
    entries.put(key, entry);
    return entry;
  }

  private void replace(byte[] key, byte @Nullable [] bytes) {
    flushIfFull();
    Entry entry = absent(new StoreKey(key));
    if (entry.changed) encode();
    entry.table = null;
    entry.value = null;
    store(entry, bytes);
  }

  /** Gives each changed value its stored form, and each head its sum. */
  private void encode() {
    changes.forEach(
        (head, group) -> {
          HashSum sum = new HashSum(group.sumBefore());
          for (Entry entry : group.entries()) {
            if (!entry.equals(head)) encode(entry, sum);
          }
          Head stepped = head.changed ? head.read(Table.HEAD) : null;
          if (stepped == null) return;
          Head summed = stepped.toBuilder().setValueSum(sum.bytes()).build();
          head.value = summed;
          head.changed = false;
          store(head, summed.toByteArray());
        });
    changes.clear();
  }

  private void encode(Entry entry, HashSum sum) {
    Table<?> table = Objects.requireNonNull(entry.table);
    byte[] bytes = encoded(table, entry);
    entry.changed = false;
    if (Arrays.equals(bytes, entry.bytes)) return;
    if (!table.isDerived()) {
      if (entry.bytes != null) sum.subtract(entry.key, entry.bytes);
      if (bytes != null) sum.add(entry.key, bytes);
    }
    store(entry, bytes);
  }

  private static <T> byte @Nullable [] encoded(Table<T> table, Entry entry) {
    T value = entry.read(table);
    return value == null ? null : table.encode(value);
  }

  private void store(Entry entry, byte @Nullable [] bytes) {
    entry.bytes = bytes;
    weigh(entry, bytes == null ? 0 : bytes.length);
    if (!entry.unwritten) unwritten.add(entry);
    entry.unwritten = true;
  }

  private void weigh(Entry entry, int valueBytes) {
    heldBytes -= entry.weight;
    entry.weight = BYTES_PER_ENTRY + entry.key.length + valueBytes;
    heldBytes += entry.weight;
  }
}
