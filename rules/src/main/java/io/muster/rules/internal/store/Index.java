package io.muster.rules.internal.store;

import io.muster.rules.internal.StaleReadException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * An ordered map of short byte strings: a B+tree whose pages are stored values. Neighbouring
 * entries share a page, so a batch of them costs a few writes, and finding the first entry never
 * walks over deleted ones. Pages are dropped when empty and never merged.
 */
public final class Index {
  private static final long ROOT = 0;
  private static final int PAGE_BYTES = 1536;
  private static final int FEWEST_TO_SPLIT = 4;

  private final WriteSet writeSet;
  private final Table<Page> table;
  private final byte[] name;
  private final LongSupplier pageNumbers;
  private final Map<Long, WriteSet.Cell<Page>> pages = new HashMap<>();
  private boolean changed;

  // Neighbouring entries come in runs, so these two leaves spare most of them the way down.
  private WriteSet.@Nullable Cell<Page> lastChanged;
  private WriteSet.@Nullable Cell<Page> leftmost;

  /** One entry. */
  @SuppressWarnings("ArrayRecordComponent") // Entries are read, never compared.
  public record Entry(byte[] key, byte[] value) {}

  /** Opens an index. {@code pageNumbers} gives positive numbers that it has never given before. */
  public Index(WriteSet writeSet, Table<Page> table, String name, LongSupplier pageNumbers) {
    this.writeSet = writeSet;
    this.table = table;
    this.name = Tuple.of(name);
    this.pageNumbers = pageNumbers;
  }

  /** Shows a visitor the keys of the entries in a stored page, which only a leaf has. */
  public static void forEachKey(byte[] stored, Consumer<byte[]> visitor) {
    Page page = new Page(stored);
    for (int at = 0; page.isLeaf() && at < page.count(); at++) visitor.accept(page.key(at));
  }

  /** Returns whether this object has added or removed an entry. */
  public boolean changed() {
    return changed;
  }

  public boolean isEmpty() {
    return page(ROOT).count() == 0;
  }

  public boolean contains(byte[] key) {
    Page page = page(ROOT);
    while (!page.isLeaf()) page = page(page.pageAt(page.child(key)));
    return page.find(key) >= 0;
  }

  public @Nullable Entry first() {
    Page leaf = leafIn(leftmost);
    if (leaf == null) {
      long number = ROOT;
      for (leaf = page(number); !leaf.isLeaf(); leaf = page(number)) number = leaf.pageAt(0);
      leftmost = cell(number);
    }
    return leaf.count() == 0 ? null : new Entry(leaf.key(0), leaf.value(0));
  }

  /** Returns the number that starts the first key, or 0 if there is none. */
  public long firstNumber() {
    Entry first = first();
    return first == null ? 0 : Tuple.number(first.key());
  }

  public @Nullable Entry firstWith(byte[] prefix) {
    return within(prefix, prefix);
  }

  /** Returns the first entry at or after the key. */
  public @Nullable Entry ceiling(byte[] key) {
    return ceiling(page(ROOT), key);
  }

  /** Returns the last entry before the key. */
  public @Nullable Entry lower(byte[] key) {
    return lower(page(ROOT), key);
  }

  /** Returns the entries in order. The index may be changed while they are read. */
  public Iterable<Entry> all() {
    return range(Tuple.EMPTY, Tuple.EMPTY);
  }

  public Iterable<Entry> withPrefix(byte[] prefix) {
    return range(prefix, prefix);
  }

  /** Returns the entries that have the prefix, from {@code start} on. */
  public Iterable<Entry> range(byte[] prefix, byte[] start) {
    byte[] from = Arrays.compareUnsigned(start, prefix) > 0 ? start : prefix;
    return () ->
        new Iterator<>() {
          private byte[] position = from;
          private @Nullable Entry found;

          @Override
          public boolean hasNext() {
            if (found == null) found = within(prefix, position);
            return found != null;
          }

          @Override
          public Entry next() {
            Entry entry = hasNext() ? found : null;
            if (entry == null) throw new NoSuchElementException();
            found = null;
            position = Tuple.after(entry.key());
            return entry;
          }
        };
  }

  public void add(byte[] key) {
    put(key, Tuple.EMPTY);
  }

  public void put(byte[] key, byte[] value) {
    changed = true;
    if (insertBesideLast(key, value)) return;
    Entry right = put(ROOT, key, value, true);
    if (right == null) return;
    long left = pageNumbers.getAsLong();
    save(left, page(ROOT));
    Page root = Page.emptyBranch();
    root.insert(0, Tuple.EMPTY, Tuple.of(left));
    root.insert(1, right.key(), right.value());
    save(ROOT, root);
  }

  /** Removes an entry, and returns whether it was there. */
  public boolean remove(byte[] key) {
    if (removeBesideLast(key)) return true;
    if (!remove(ROOT, key)) return false;
    changed = true;
    for (Page root = page(ROOT); !root.isLeaf() && root.count() == 1; root = page(ROOT)) {
      long only = root.pageAt(0);
      save(ROOT, page(only));
      save(only, Page.emptyLeaf());
    }
    return true;
  }

  /** Inserts a new key into the leaf that changed last, if it surely belongs there and fits. */
  private boolean insertBesideLast(byte[] key, byte[] value) {
    Page leaf = leafIn(lastChanged);
    if (leaf == null || leaf.sizeWith(key, value) > PAGE_BYTES) return false;
    int at = -1 - leaf.find(key);
    if (at <= 0 || (at == leaf.count() && !leaf.isRightmost())) return false;
    leaf.insert(at, key, value);
    return true;
  }

  private boolean removeBesideLast(byte[] key) {
    Page leaf = leafIn(lastChanged);
    int at = leaf == null || leaf.count() == 1 ? -1 : leaf.find(key);
    if (leaf == null || at < 0) return false;
    leaf.remove(at, at + 1);
    return true;
  }

  private static @Nullable Page leafIn(WriteSet.@Nullable Cell<Page> cell) {
    Page page = cell == null ? null : cell.get();
    return page != null && page.isLeaf() ? page : null;
  }

  private @Nullable Entry within(byte[] prefix, byte[] start) {
    Entry entry = ceiling(start);
    return entry != null && Tuple.startsWith(entry.key(), prefix) ? entry : null;
  }

  private @Nullable Entry ceiling(Page page, byte[] key) {
    if (page.isLeaf()) {
      int found = page.find(key);
      int at = found >= 0 ? found : -1 - found;
      return at < page.count() ? new Entry(page.key(at), page.value(at)) : null;
    }
    for (int at = page.child(key); at < page.count(); at++) {
      Entry entry = ceiling(page(page.pageAt(at)), key);
      if (entry != null) return entry;
    }
    return null;
  }

  private @Nullable Entry lower(Page page, byte[] key) {
    if (page.isLeaf()) {
      int found = page.find(key);
      int at = (found >= 0 ? found : -1 - found) - 1;
      return at >= 0 ? new Entry(page.key(at), page.value(at)) : null;
    }
    for (int at = page.child(key); at >= 0; at--) {
      Entry entry = lower(page(page.pageAt(at)), key);
      if (entry != null) return entry;
    }
    return null;
  }

  /** Returns the first key and the number of a new page to the right, if this one split. */
  private @Nullable Entry put(long number, byte[] key, byte[] value, boolean rightmost) {
    Page page = page(number);
    int at;
    if (page.isLeaf()) {
      int found = page.find(key);
      at = found >= 0 ? found : -1 - found;
      if (found >= 0) page.remove(at, at + 1);
      page.insert(at, key, value);
      if (rightmost) page.markRightmost();
      lastChanged = cell(number);
    } else {
      at = page.child(key) + 1;
      long child = page.pageAt(at - 1);
      Entry right = put(child, key, value, rightmost && at == page.count());
      if (right == null) return null;
      page.insert(at, right.key(), right.value());
    }
    save(number, page);
    if (page.size() <= PAGE_BYTES || page.count() < FEWEST_TO_SPLIT) return null;
    // Queues grow at their end. Cutting there leaves full pages behind.
    int cut = rightmost && at == page.count() - 1 ? at : page.count() / 2;
    long sibling = pageNumbers.getAsLong();
    Page moved = page.split(cut);
    save(sibling, moved);
    return new Entry(moved.key(0), Tuple.of(sibling));
  }

  private boolean remove(long number, byte[] key) {
    Page page = page(number);
    int at = page.isLeaf() ? page.find(key) : page.child(key);
    if (at < 0) return false;
    if (!page.isLeaf()) {
      long child = page.pageAt(at);
      if (!remove(child, key)) return false;
      if (cell(child).get() != null) return true;
    }
    if (page.isLeaf()) lastChanged = cell(number);
    page.remove(at, at + 1);
    save(number, page);
    return true;
  }

  private Page page(long number) {
    Page page = cell(number).get();
    if (page != null) return page;
    if (number == ROOT) return Page.emptyLeaf();
    throw new StaleReadException("page " + number + " of table " + table.id());
  }

  private void save(long number, Page page) {
    cell(number).set(page.count() == 0 ? null : page);
  }

  private WriteSet.Cell<Page> cell(long number) {
    WriteSet.Cell<Page> cell = pages.get(number);
    if (cell == null) {
      cell = writeSet.cell(table, Tuple.of(name, number));
      pages.put(number, cell);
    }
    return cell;
  }
}
