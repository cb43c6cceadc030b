package io.muster.topology.internal.query;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.MessageLite;
import com.google.protobuf.Parser;
import io.muster.ops.internal.kafka.Framing;
import io.muster.ops.internal.kafka.Topics;
import io.muster.processors.internal.partition.Gate;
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
  private static final int MOST_EXAMINED = 10_000;
  private static final int MOST_BYTES = 4 << 20;

  /** No UTF-8 text holds this byte, so it sorts after every name. */
  private static final byte PAST_ALL_TEXT = (byte) 0xff;

  private final String groupId;
  private final Gate gate;
  private final ReadOnlyKeyValueStore<Bytes, byte[]> store;
  private final Parser<M> parser;

  /**
   * Some rows in the order of their names.
   *
   * @param next the name at which to go on, or empty at the end
   */
  public record Slice<M>(List<M> rows, String next) {}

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

  /**
   * Lists the wanted rows whose names have a prefix, starting at {@code from} if it is not empty.
   */
  public Slice<M> list(String prefix, String from, Predicate<M> wanted, int limit) {
    byte[] start = key(prefix).get();
    byte[] end = Arrays.copyOf(start, start.length + 1);
    end[start.length] = PAST_ALL_TEXT;
    Bytes first = from.startsWith(prefix) ? key(from) : Bytes.wrap(start);
    return gate.pass(
        () -> {
          try (KeyValueIterator<Bytes, byte[]> rows = store.range(first, Bytes.wrap(end))) {
            return slice(rows, wanted, limit);
          }
        });
  }

  private Slice<M> slice(KeyValueIterator<Bytes, byte[]> rows, Predicate<M> wanted, int limit) {
    List<M> found = new ArrayList<>();
    long bytes = 0;
    for (int examined = 0; rows.hasNext(); examined++) {
      KeyValue<Bytes, byte[]> next = rows.next();
      if (found.size() == limit || examined == MOST_EXAMINED || bytes >= MOST_BYTES) {
        return new Slice<>(found, Topics.rowOf(new String(next.key.get(), UTF_8)));
      }
      M row = parse(next.value);
      if (wanted.test(row)) {
        found.add(row);
        bytes += next.value.length;
      }
    }
    return new Slice<>(found, "");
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
