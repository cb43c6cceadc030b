package io.muster.ops.internal.kafka;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * Finds the message in a record that a schema registry's serializer may have framed. It needs no
 * registry: the topic already says what type the message has.
 */
public final class Framing {
  private static final int AFTER_SHORT_ID = 1 + Integer.BYTES;
  private static final int AFTER_LONG_ID = 1 + Long.BYTES;
  private static final List<byte[]> TYPE_NAMES =
      Stream.of("SignedOp", "Event", "Job", "GroupRow", "RejectedRecord")
          .map(Framing::delimited)
          .toList();

  private Framing() {}

  public static <M> M parse(Parser<M> parser, byte[] value) throws InvalidProtocolBufferException {
    int start = messageStart(value);
    return parser.parseFrom(value, start, value.length - start);
  }

  /** Returns the message's own bytes, which are what the audit chain hashes. */
  public static byte[] strip(byte[] value) {
    int start = messageStart(value);
    return start == 0 ? value : Arrays.copyOfRange(value, start, value.length);
  }

  /** Returns where the message starts. Bytes that fit no framing count as a bare message. */
  public static int messageStart(byte[] value) {
    // No Protobuf message starts with a zero byte, so that byte always opens a schema id.
    if (value.length <= AFTER_SHORT_ID || value[0] != 0) return typeNameLength(value, 0);
    for (int afterId : new int[] {AFTER_SHORT_ID, AFTER_LONG_ID}) {
      int name = typeNameLength(value, afterId);
      if (name > 0) return afterId + name;
    }
    return afterMessageIndexes(value);
  }

  /** Confluent writes a zigzag count and that many indexes, or one zero for the first message. */
  private static int afterMessageIndexes(byte[] value) {
    int count = value[AFTER_SHORT_ID];
    int end = AFTER_SHORT_ID + 1 + count / 2;
    return count >= 0 && count % 2 == 0 && end <= value.length ? end : 0;
  }

  private static int typeNameLength(byte[] value, int at) {
    for (byte[] name : TYPE_NAMES) {
      int end = at + name.length;
      if (end <= value.length && Arrays.equals(value, at, end, name, 0, name.length)) {
        return name.length;
      }
    }
    return 0;
  }

  /** Apicurio writes the name as field 1 of a length-delimited message. */
  private static byte[] delimited(String type) {
    return ("" + (char) (type.length() + 2) + '\n' + (char) type.length() + type)
        .getBytes(US_ASCII);
  }
}
