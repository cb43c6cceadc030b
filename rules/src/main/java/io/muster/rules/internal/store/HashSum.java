package io.muster.rules.internal.store;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.crypto.Sha256;
import java.nio.ByteBuffer;

/**
 * A digest of a set of pairs that takes one hash to update: the sum of their SHA-256 hashes, in
 * four 64-bit lanes. It shows damage and divergence. It is no proof against a forger; the chain is.
 */
public final class HashSum {
  private final long[] lanes = new long[Sha256.BYTES / Long.BYTES];

  /** Goes on from an earlier {@link #bytes()}, or from nothing if that is empty. */
  public HashSum(ByteString start) {
    if (!start.isEmpty()) start.asReadOnlyByteBuffer().asLongBuffer().get(lanes);
  }

  public void add(byte[] key, byte[] value) {
    mix(key, value, 1);
  }

  public void subtract(byte[] key, byte[] value) {
    mix(key, value, -1);
  }

  public ByteString bytes() {
    ByteBuffer sum = ByteBuffer.allocate(Sha256.BYTES);
    sum.asLongBuffer().put(lanes);
    return ByteString.copyFrom(sum);
  }

  private void mix(byte[] key, byte[] value, int sign) {
    byte[] hash = Sha256.of(Tuple.of(key.length, key), value);
    for (int i = 0; i < lanes.length; i++) lanes[i] += sign * Tuple.number(hash, i * Long.BYTES);
  }
}
