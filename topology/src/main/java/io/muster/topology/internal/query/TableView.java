package io.muster.topology.internal.query;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.MessageLite;
import com.google.protobuf.Parser;
import io.muster.ops.internal.kafka.Framing;
import io.muster.ops.internal.kafka.Topics;
import io.muster.processors.internal.partition.Gate;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.paging.Position;
import io.muster.rules.internal.store.Tuple;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.ReadOnlyKeyValueStore;
import org.jspecify.annotations.Nullable;

/** One group's rows of a KTable. */
public final class TableView<M extends MessageLite> {
  /** Names the rows that a listing may want, so that it need not walk over the others. */
  interface Shortcut<M> {
    /** Is shown each row of the walk, and says when to leave it. */
    boolean paysAfter(M row);

    byte @Nullable [] nameAfter(byte[] name);
  }

  private final String groupId;
  private final Gate gate;
  private final ReadOnlyKeyValueStore<Bytes, byte[]> store;
  private final Parser<M> parser;
  private final @Nullable Shortcut<M> shortcut;

  TableView(
      String groupId,
      Gate gate,
      ReadOnlyKeyValueStore<Bytes, byte[]> store,
      Parser<M> parser,
      @Nullable Shortcut<M> shortcut) {
    this.shortcut = shortcut;
    this.groupId = groupId;
    this.gate = gate;
    this.store = store;
    this.parser = parser;
  }

  public Optional<M> get(String name) {
    return gate.pass(() -> Optional.ofNullable(store.get(key(name)))).map(this::parse);
  }

  /** Returns a page of the wanted rows whose names have a prefix, in the order of their names. */
  public List<M> list(String prefix, Predicate<M> visible, Predicate<M> wanted, Pager pager) {
    String from = Tuple.text(pager.start(Position.NAME));
    byte[] start = key(prefix).get();
    Bytes first = from.startsWith(prefix) ? key(from) : Bytes.wrap(start);
    Listing page = new Listing(visible, wanted, pager);
    return gate.pass(
        () -> {
          byte[] walkedTo = walk(first, Bytes.wrap(Tuple.concat(start, Tuple.PAST)), page);
          if (walkedTo != null && shortcut != null)
            jump(shortcut, walkedTo, Tuple.of(prefix), page);
          return page.found;
        });
  }

  /** Returns the name from which the shortcut is to go on, if it is. */
  private byte @Nullable [] walk(Bytes first, Bytes last, Listing page) {
    int nameStart = key("").get().length;
    try (KeyValueIterator<Bytes, byte[]> rows = store.range(first, last)) {
      while (rows.hasNext()) {
        KeyValue<Bytes, byte[]> next = rows.next();
        byte[] name = Arrays.copyOfRange(next.key.get(), nameStart, next.key.get().length);
        M row = parse(next.value);
        if (!page.offer(name, row, next.value.length)) break;
        if (shortcut != null && shortcut.paysAfter(row)) return name;
      }
    }
    return null;
  }

  private void jump(Shortcut<M> by, byte[] after, byte[] prefix, Listing page) {
    for (byte[] name = by.nameAfter(after);
        name != null && Tuple.startsWith(name, prefix);
        name = by.nameAfter(name)) {
      byte[] value = store.get(key(Tuple.text(name)));
      if (value != null && !page.offer(name, parse(value), value.length)) return;
    }
  }

  private final class Listing {
    final List<M> found = new ArrayList<>();
    private final Predicate<M> visible;
    private final Predicate<M> wanted;
    private final Pager pager;

    Listing(Predicate<M> visible, Predicate<M> wanted, Pager pager) {
      this.visible = visible;
      this.wanted = wanted;
      this.pager = pager;
    }

    /** Returns whether the page goes on past this row. */
    boolean offer(byte[] name, M row, int bytes) {
      if (!visible.test(row)) return pager.skips(name, bytes);
      if (!wanted.test(row)) return pager.passes(name, bytes);
      return pager.shows(name, row) && found.add(row);
    }
  }

  private Bytes key(String name) {
    return Bytes.wrap(Topics.rowKey(groupId, name).getBytes(UTF_8));
  }

  private M parse(byte[] value) {
    try {
      return Framing.parse(parser, value);
    } catch (InvalidProtocolBufferException e) {
      throw new IllegalStateException("a table topic holds a row that Muster did not write", e);
    }
  }
}
