package io.muster.rules.internal.store;

import io.muster.ops.internal.text.Hex;
import io.muster.rules.internal.StaleReadException;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.state.Count;
import io.muster.rules.internal.state.Head;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One group's stored values as a step sees them. Each is read and decoded at most once, and written
 * at most once, when the step commits.
 */
public final class WriteSet {
  private final WriteBuffer buffer;
  private final boolean ownsBuffer;
  private final WriteBuffer.Entry head;
  private final byte[] prefix;
  private final Map<StoreKey, Cell<?>> cells = new HashMap<>();
  private final List<Cell<?>> changed = new ArrayList<>();

  public WriteSet(Store store, byte[] prefix) {
    this.ownsBuffer = !(store instanceof WriteBuffer);
    this.buffer = store instanceof WriteBuffer shared ? shared : new WriteBuffer(store);
    this.prefix = prefix;
    this.head = buffer.entry(new StoreKey(Table.HEAD.key(prefix, Tuple.EMPTY)));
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
    StoreKey key = new StoreKey(table.key(prefix, Tuple.of(name)));
    cells.putIfAbsent(key, new Cell<>(table, buffer.absent(key)));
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

  /** Returns the head that the last step left. */
  public @Nullable Head head() {
    return head.read(Table.HEAD);
  }

  /** Writes the changes and the head. Returns that head, with its sum unless a buffer holds it. */
  public Head commit(Head.Builder next) {
    Head stepped = next.clearValueSum().build();
    buffer.change(buffer.changesUnder(head), head, Table.HEAD, stepped);
    commit();
    return Objects.requireNonNull(ownsBuffer ? head() : stepped);
  }

  /** Writes changes that leave the head as it is, which are those to derived tables. */
  public void commit() {
    List<WriteBuffer.Entry> group = buffer.changesUnder(head);
    for (Cell<?> cell : changed) cell.writeTo(group);
    if (ownsBuffer) buffer.flush();
    else buffer.flushIfFull();
  }

  /** Returns a value's place. A rule that comes back to it for every job saves the look-ups. */
  @SuppressWarnings("unchecked") // A key holds its table's id, which fixes the type.
  public <T> Cell<T> cell(Table<T> table, byte[] name) {
    StoreKey key = new StoreKey(table.key(prefix, name));
    Cell<?> cell = cells.get(key);
    if (cell == null) {
      cell = new Cell<>(table, buffer.entry(key));
      cells.put(key, cell);
    }
    return (Cell<T>) cell;
  }

  /** One value as this step sees it. */
  public final class Cell<T> {
    private final Table<T> table;
    private final WriteBuffer.Entry entry;
    private @Nullable T value;
    private boolean dirty;

    private Cell(Table<T> table, WriteBuffer.Entry entry) {
      this.table = table;
      this.entry = entry;
      this.value = entry.read(table);
    }

    public @Nullable T get() {
      return value;
    }

    public void set(@Nullable T next) {
      value = next;
      if (!dirty) changed.add(this);
      dirty = true;
    }

    private void writeTo(List<WriteBuffer.Entry> group) {
      buffer.change(group, entry, table, value);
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
}
