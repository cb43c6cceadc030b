package io.muster.rules.internal.store;

import io.muster.ops.internal.text.Hex;
import io.muster.rules.internal.StaleReadException;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.state.Count;
import io.muster.rules.internal.state.Head;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One group's stored values as a step sees them. Each is read and decoded at most once, and written
 * at most once, when the step commits.
 */
public final class WriteSet {
  private final Store store;
  private final byte[] prefix;
  private final Map<Key, Cell<?>> cells = new HashMap<>();
  private final List<Cell<?>> changed = new ArrayList<>();

  public WriteSet(Store store, byte[] prefix) {
    this.store = store;
    this.prefix = prefix;
  }

  public <T> @Nullable T get(Table<T> table, byte[] name) {
    return cell(table, name).value;
  }

  public <T> @Nullable T get(Table<T> table, String name) {
    return get(table, Tuple.of(name));
  }

  /** Returns a value that another one points to. */
  public <T> T require(Table<T> table, byte[] name) {
    T value = get(table, name);
    if (value == null) throw new StaleReadException(Hex.of(name) + " in table " + table.id());
    return value;
  }

  public <T> T require(Table<T> table, String name) {
    return require(table, Tuple.of(name));
  }

  /** Sets a value, or removes it if that is null. */
  public <T> void set(Table<T> table, byte[] name, @Nullable T value) {
    cell(table, name).set(value);
  }

  public <T> void set(Table<T> table, String name, @Nullable T value) {
    set(table, Tuple.of(name), value);
  }

  /** Saves the read of a value that has never been stored. */
  public void assumeAbsent(Table<?> table, String name) {
    Key key = new Key(table.key(prefix, Tuple.of(name)));
    cells.putIfAbsent(key, new Cell<>(table, key.bytes, null));
  }

  public long count(String name) {
    return counter(name).get();
  }

  public void setCount(String name, long value) {
    counter(name).set(value);
  }

  public void addToCount(String name, long amount) {
    counter(name).add(amount);
  }

  public Counter counter(String name) {
    return new Counter(cell(Table.COUNTS, Tuple.of(name)));
  }

  /** Writes the changes and the head, whose sum it brings up to date. Returns that head. */
  public Head commit(Head.Builder head) {
    HashSum sum = new HashSum(head.getValueSum());
    for (Cell<?> cell : changed) {
      byte[] value = cell.encoded();
      if (Arrays.equals(value, cell.stored)) continue;
      if (cell.stored != null) sum.subtract(cell.key, cell.stored);
      if (value == null) {
        store.delete(cell.key);
      } else {
        sum.add(cell.key, value);
        store.put(cell.key, value);
      }
    }
    Head committed = head.setValueSum(sum.bytes()).build();
    store.put(Table.HEAD.key(prefix, Tuple.EMPTY), committed.toByteArray());
    return committed;
  }

  /** Returns a value's place. A rule that comes back to it for every job saves the look-ups. */
  @SuppressWarnings("unchecked") // A key holds its table's id, which fixes the type.
  public <T> Cell<T> cell(Table<T> table, byte[] name) {
    Key key = new Key(table.key(prefix, name));
    Cell<?> cell = cells.get(key);
    if (cell == null) {
      cell = new Cell<>(table, key.bytes, store.get(key.bytes));
      cells.put(key, cell);
    }
    return (Cell<T>) cell;
  }

  /** One value, as it was stored and as it is now. */
  public final class Cell<T> {
    private final Table<T> table;
    private final byte[] key;
    private final byte @Nullable [] stored;
    private @Nullable T value;
    private boolean dirty;

    private Cell(Table<T> table, byte[] key, byte @Nullable [] stored) {
      this.table = table;
      this.key = key;
      this.stored = stored;
      this.value = stored == null ? null : table.decode(stored);
    }

    public @Nullable T get() {
      return value;
    }

    public void set(@Nullable T next) {
      value = next;
      if (!dirty) changed.add(this);
      dirty = true;
    }

    private byte @Nullable [] encoded() {
      return value == null ? null : table.encode(value);
    }
  }

  /** A stored number. Zero takes no room. */
  public record Counter(Cell<Count> cell) {
    public long get() {
      Count count = cell.get();
      return count == null ? 0 : count.getValue();
    }

    public void set(long value) {
      cell.set(value == 0 ? null : Count.newBuilder().setValue(value).build());
    }

    public void add(long amount) {
      set(get() + amount);
    }
  }

  /** Comparable, so that ids chosen to collide cost a tree lookup and not a scan. */
  private static final class Key implements Comparable<Key> {
    final byte[] bytes;
    final int hash;

    Key(byte[] bytes) {
      this.bytes = bytes;
      // Every key has the group's 16 bytes first, so words may be read back from the end.
      long mixed = bytes.length;
      for (int end = bytes.length; end > 2 * Long.BYTES; end -= Long.BYTES) {
        mixed =
            Long.rotateLeft(
                (mixed ^ Tuple.number(bytes, end - Long.BYTES)) * 0x9e3779b97f4a7c15L, 29);
      }
      this.hash = Long.hashCode(mixed);
    }

    @Override
    public int compareTo(Key other) {
      return Arrays.compare(bytes, other.bytes);
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Key key && Arrays.equals(bytes, key.bytes);
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }
}
