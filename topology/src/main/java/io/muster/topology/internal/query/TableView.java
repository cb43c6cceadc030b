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

/** One group's rows of a KTable. */
public final class TableView<M extends MessageLite> {
  /** No UTF-8 text holds this byte, so it sorts after every name. */
  private static final byte PAST_ALL_TEXT = (byte) 0xff;

  private final String groupId;
  private final Gate gate;
  private final ReadOnlyKeyValueStore<Bytes, byte[]> store;
  private final Parser<M> parser;

  TableView(
      String groupId, Gate gate, ReadOnlyKeyValueStore<Bytes, byte[]> store, Parser<M> parser) {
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
    byte[] end = Arrays.copyOf(start, start.length + 1);
    end[start.length] = PAST_ALL_TEXT;
    Bytes first = from.startsWith(prefix) ? key(from) : Bytes.wrap(start);
    return gate.pass(
        () -> {
          try (KeyValueIterator<Bytes, byte[]> rows = store.range(first, Bytes.wrap(end))) {
            return page(rows, visible, wanted, pager);
          }
        });
  }

  private List<M> page(
      KeyValueIterator<Bytes, byte[]> rows,
      Predicate<M> visible,
      Predicate<M> wanted,
      Pager pager) {
    List<M> found = new ArrayList<>();
    int nameStart = key("").get().length;
    while (rows.hasNext()) {
      KeyValue<Bytes, byte[]> next = rows.next();
      byte[] name = Arrays.copyOfRange(next.key.get(), nameStart, next.key.get().length);
      M row = parse(next.value);
      if (!visible.test(row)) {
        if (!pager.skips(name, next.value.length)) break;
      } else if (!wanted.test(row)) {
        if (!pager.passes(name, next.value.length)) break;
      } else {
        if (!pager.shows(name, row)) break;
        found.add(row);
      }
    }
    return found;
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
