package io.muster.rules.internal.step;

import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Tuple;
import java.util.List;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Named things in the order of a log time, then of their sort, then of their name. */
public final class Timeline<S extends Enum<S>> {
  /** One such thing. */
  public record Item<S>(long atMs, S sort, String name) {}

  private final Index index;
  private final List<S> sorts;
  private final LongSupplier notedFirstMs;

  /** The head notes the first item's time, so a step that changes no item reads no page. */
  Timeline(Index index, List<S> sorts, LongSupplier notedFirstMs) {
    this.index = index;
    this.sorts = sorts;
    this.notedFirstMs = notedFirstMs;
  }

  public void add(long atMs, S sort, String name) {
    index.add(key(atMs, sort, name));
  }

  public void remove(long atMs, S sort, String name) {
    index.remove(key(atMs, sort, name));
  }

  /** Returns the first item, if it lies at or before a time. */
  public @Nullable Item<S> firstUpTo(long timeMs) {
    long firstMs = firstMs();
    Index.Entry first = firstMs == 0 || firstMs > timeMs ? null : index.first();
    if (first == null) return null;
    byte[] key = first.key();
    return new Item<>(
        Tuple.number(key), sorts.get(key[Long.BYTES]), Tuple.text(key, Long.BYTES + 1));
  }

  /** Returns the time of the first item, or 0 if there is none. */
  public long firstMs() {
    return index.changed() ? index.firstNumber() : notedFirstMs.getAsLong();
  }

  private byte[] key(long atMs, S sort, String name) {
    return Tuple.of(atMs, Tuple.of((char) sorts.indexOf(sort) + name));
  }
}
