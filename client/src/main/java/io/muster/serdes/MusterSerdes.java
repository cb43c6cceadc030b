package io.muster.serdes;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.Parser;
import io.muster.ops.GroupIds;
import io.muster.ops.internal.kafka.Framing;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Event;
import io.muster.proto.GroupRow;
import io.muster.proto.Job;
import io.muster.proto.RejectedRecord;
import io.muster.proto.SignedOp;
import java.util.function.Function;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.common.serialization.Serdes;

/**
 * Serdes for Muster's topics. They read values with or without a schema registry's framing, never
 * call a registry, and write bare Protobuf. Read with {@code isolation.level=read_committed}.
 */
public final class MusterSerdes {
  private MusterSerdes() {}

  /** For the keys of the roster and groups topics. Ops and events have the group id as key. */
  public static Serde<RowKey> rowKey() {
    return nullSafe(
        key -> Topics.rowKey(key.groupId(), key.name()).getBytes(UTF_8), MusterSerdes::parseKey);
  }

  /** For the values of the roster topic. */
  public static Serde<Job> job() {
    return protobuf(Job.parser());
  }

  /** For the values of the groups topic. */
  public static Serde<GroupRow> groupRow() {
    return protobuf(GroupRow.parser());
  }

  /** For the values of the events topic. */
  public static Serde<Event> event() {
    return protobuf(Event.parser());
  }

  /** For the values of the ops topic. It checks no signature. */
  public static Serde<SignedOp> signedOp() {
    return protobuf(SignedOp.parser());
  }

  /** For the values of the rejected topic. */
  public static Serde<RejectedRecord> rejectedRecord() {
    return protobuf(RejectedRecord.parser());
  }

  private static RowKey parseKey(byte[] bytes) {
    String key = new String(bytes, UTF_8);
    String[] parts = key.split("/", 2);
    if (parts.length < 2 || !GroupIds.isValid(parts[0])) {
      throw new SerializationException(Text.quoted(key) + " is not a row key, which is GROUP/NAME");
    }
    return new RowKey(parts[0], parts[1]);
  }

  private static <M extends Message> Serde<M> protobuf(Parser<M> parser) {
    return nullSafe(
        Message::toByteArray,
        bytes -> {
          try {
            return Framing.parse(parser, bytes);
          } catch (InvalidProtocolBufferException e) {
            throw new SerializationException("the record is not of this serde's Protobuf type", e);
          }
        });
  }

  @SuppressWarnings("NullAway") // Null is Kafka's tombstone, in both directions.
  private static <T> Serde<T> nullSafe(Function<T, byte[]> write, Function<byte[], T> read) {
    return Serdes.serdeFrom(
        (topic, value) -> value == null ? null : write.apply(value),
        (topic, bytes) -> bytes == null ? null : read.apply(bytes));
  }
}
