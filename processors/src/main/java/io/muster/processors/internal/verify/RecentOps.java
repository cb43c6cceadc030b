package io.muster.processors.internal.verify;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import io.muster.ops.internal.op.VerifiedOp;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The ops that this instance has just verified and published, by the exact bytes of their records.
 * When such a record comes back from the log, its verdict is known.
 */
final class RecentOps {
  /** A parsed op can take thirty times its bytes. */
  private static final int MOST_BYTES = 1 << 20;

  private static final int LARGEST_BYTES = MOST_BYTES / 4;

  private final Map<ByteString, VerifiedOp> byRecord = new LinkedHashMap<>();
  private int bytes;

  void add(byte[] value, VerifiedOp op) {
    if (value.length > LARGEST_BYTES) return;
    ByteString record = hashed(value);
    synchronized (this) {
      if (byRecord.put(record, op) == null) bytes += value.length;
      for (Iterator<ByteString> oldest = byRecord.keySet().iterator(); bytes > MOST_BYTES; ) {
        bytes -= oldest.next().size();
        oldest.remove();
      }
    }
  }

  @Nullable VerifiedOp take(byte[] value) {
    if (value.length > LARGEST_BYTES) return null;
    ByteString record = hashed(value);
    synchronized (this) {
      VerifiedOp op = byRecord.remove(record);
      if (op != null) bytes -= value.length;
      return op;
    }
  }

  /** Has the hash worked out, and remembered, outside the lock. */
  private static ByteString hashed(byte[] value) {
    ByteString record = UnsafeByteOperations.unsafeWrap(value);
    var unused = record.hashCode();
    return record;
  }
}
