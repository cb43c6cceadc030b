package io.muster.client.internal.offline;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.op.VerifiedOp;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32C;

/**
 * The records of an outbox file: a kind, a length, a checksum of those two, a body and its
 * checksum. The first checksum tells a damaged length from a write that a crash cut short.
 */
final class OutboxRecords {
  /** The body is a {@code SignedOp}. */
  static final byte ADDED = 'A';

  /** The body is the id of an op that has left. */
  static final byte REMOVED = 'R';

  private static final int PREFIX_BYTES = 1 + 2 * Integer.BYTES;

  record Item(byte kind, ByteString body) {}

  /**
   * @param end where the last whole record ends; what follows it was never fully written
   * @param damagedBytes how many bytes had to be skipped
   */
  record Scan(List<Item> items, int end, int damagedBytes) {}

  private OutboxRecords() {}

  static int size(int bodyBytes) {
    return PREFIX_BYTES + bodyBytes + Integer.BYTES;
  }

  static ByteString encode(byte kind, ByteString body) {
    ByteBuffer record = ByteBuffer.allocate(size(body.size())).put(kind).putInt(body.size());
    record.putInt(checksum(record, 0, record.position()));
    body.copyTo(record);
    record.putInt(checksum(record, PREFIX_BYTES, body.size()));
    return ByteString.copyFrom(record.flip());
  }

  /** Reads every whole record, looking past damage for the next one. */
  static Scan scan(ByteBuffer bytes) {
    List<Item> items = new ArrayList<>();
    // After a power cut, space that was given to the file but never written reads as zeros.
    int written = bytes.limit();
    while (written > 0 && bytes.get(written - 1) == 0) written--;
    int at = 0;
    int damaged = 0;
    while (at < written && bytes.limit() - at >= PREFIX_BYTES) {
      int length = bytes.getInt(at + 1);
      if (length < 0
          || length > VerifiedOp.MAX_BYTES
          || !holds(bytes, at, PREFIX_BYTES - Integer.BYTES)) {
        at++;
        damaged++;
        continue;
      }
      if (size(length) > bytes.limit() - at) break;
      if (holds(bytes, at + PREFIX_BYTES, length)) {
        items.add(
            new Item(bytes.get(at), ByteString.copyFrom(bytes.slice(at + PREFIX_BYTES, length))));
      } else {
        damaged += size(length);
      }
      at += size(length);
    }
    return new Scan(items, at, damaged);
  }

  /** Returns whether a stretch is followed by its checksum. */
  private static boolean holds(ByteBuffer bytes, int from, int length) {
    return bytes.getInt(from + length) == checksum(bytes, from, length);
  }

  private static int checksum(ByteBuffer bytes, int from, int length) {
    CRC32C crc = new CRC32C();
    crc.update(bytes.slice(from, length));
    return (int) crc.getValue();
  }
}
