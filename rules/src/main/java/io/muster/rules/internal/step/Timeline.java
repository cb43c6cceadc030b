package io.muster.rules.internal.step;

import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Tuple;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Named things in the order of a log time, then of their sort, then of their name.
 *
 * <p>Whoever adds an item removes it by the same time. So an item that is brought forward stays
 * where it is, and gets a stand-in at the earlier time, which counts for as long as the item lasts.
 */
public final class Timeline<S extends Enum<S>> {
  /** In place of the time at which an item was set: that is not kept. */
  public static final long UNDATED = 0;

  /** Likewise: the item has a stand-in, or is the stand-in of one that is gone. */
  public static final long SUPERSEDED = -1;

  /** In a key, it takes the place of the sort, and the item's whole key follows. */
  private static final byte STAND_IN = (byte) 0xff;

  private static final byte[] HAS_STAND_IN = {1};

  /** One such thing. */
  public record Item<S>(long atMs, S sort, String name) {}

  /** An item or its stand-in, with when it comes due and when it was set. */
  @SuppressWarnings("ArrayRecordComponent") // These are read, never compared.
  public record Dated<S>(Item<S> item, long dueMs, long setMs, byte[] key) {}

  private final Index index;
  private final List<S> sorts;
  private final LongSupplier notedFirstMs;
  private final LongSupplier settingMs;
  private int droppedStandIns;

  /**
   * @param notedFirstMs the first item's time as the head has it, so that a step that changes no
   *     item reads no page
   * @param settingMs the time to keep with a new item, or {@link #UNDATED}
   */
  Timeline(Index index, List<S> sorts, LongSupplier notedFirstMs, LongSupplier settingMs) {
    this.index = index;
    this.sorts = sorts;
    this.notedFirstMs = notedFirstMs;
    this.settingMs = settingMs;
  }

  public void add(long atMs, S sort, String name) {
    long setMs = settingMs.getAsLong();
    index.put(key(atMs, sort, name), setMs == UNDATED ? Tuple.EMPTY : Tuple.of(setMs));
  }

  public void remove(long atMs, S sort, String name) {
    index.remove(key(atMs, sort, name));
  }

  /** Says that an item, if there is one, was set at an earlier time. */
  public void backdate(long atMs, S sort, String name, long setMs) {
    byte[] key = key(atMs, sort, name);
    if (atMs > 0 && index.contains(key)) index.put(key, Tuple.of(Math.max(1, setMs)));
  }

  /** Returns the first item, if it is due at or before a time. */
  public @Nullable Item<S> firstUpTo(long timeMs) {
    while (droppedStandIns < Bounds.STEP_WORK) {
      long firstMs = firstMs();
      Index.Entry first = firstMs == 0 || firstMs > timeMs ? null : index.first();
      if (first == null) return null;
      if (!isOrphan(first.key())) return item(itemKey(first.key()));
      index.remove(first.key());
      droppedStandIns++;
    }
    return null;
  }

  /** Returns when the first item is due, or 0 if there is none. */
  public long firstMs() {
    return index.changed() ? index.firstNumber() : notedFirstMs.getAsLong();
  }

  /** Returns what lies at or after a key. */
  public @Nullable Dated<S> from(byte[] start) {
    Index.Entry entry = index.ceiling(start);
    if (entry == null) return null;
    byte[] key = entry.key();
    long setMs = entry.value().length == Long.BYTES ? Tuple.number(entry.value()) : UNDATED;
    if (Arrays.equals(entry.value(), HAS_STAND_IN) || isOrphan(key)) setMs = SUPERSEDED;
    return new Dated<>(item(itemKey(key)), Tuple.number(key), setMs, key);
  }

  /** Makes an item come due sooner. */
  public void bringForward(Dated<S> dated, long dueMs, long setMs) {
    byte[] itemKey = itemKey(dated.key());
    if (isStandIn(dated.key())) index.remove(dated.key());
    else index.put(itemKey, HAS_STAND_IN);
    index.put(Tuple.of(dueMs, Tuple.concat(new byte[] {STAND_IN}, itemKey)), Tuple.of(setMs));
  }

  private boolean isOrphan(byte[] key) {
    if (!isStandIn(key)) return false;
    byte[] itemKey = itemKey(key);
    Index.Entry item = index.ceiling(itemKey);
    return item == null
        || !Arrays.equals(item.key(), itemKey)
        || !Arrays.equals(item.value(), HAS_STAND_IN);
  }

  private Item<S> item(byte[] key) {
    return new Item<>(
        Tuple.number(key), sorts.get(key[Long.BYTES]), Tuple.text(key, Long.BYTES + 1));
  }

  private byte[] key(long atMs, S sort, String name) {
    return Tuple.of(atMs, Tuple.of((char) sorts.indexOf(sort) + name));
  }

  private static boolean isStandIn(byte[] key) {
    return key[Long.BYTES] == STAND_IN;
  }

  private static byte[] itemKey(byte[] key) {
    return isStandIn(key) ? Arrays.copyOfRange(key, Long.BYTES + 1, key.length) : key;
  }
}
