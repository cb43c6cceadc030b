package io.muster.rules.internal.store;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A stored key in a hash map. Comparable, so ids chosen to collide cost a tree lookup, not a scan.
 */
public final class StoreKey implements Comparable<StoreKey> {
  private final byte[] bytes;
  private final int hash;

  public StoreKey(byte[] bytes) {
    this.bytes = bytes;
    // Every key starts with its group's 16 bytes, so words may be read back from the end.
    long mixed = bytes.length;
    for (int end = bytes.length; end > Long.BYTES; end -= Long.BYTES) {
      mixed =
          Long.rotateLeft(
              (mixed ^ Tuple.number(bytes, end - Long.BYTES)) * 0x9e3779b97f4a7c15L, 29);
    }
    this.hash = Long.hashCode(mixed * 0x9e3779b97f4a7c15L);
  }

  public byte[] bytes() {
    return bytes;
  }

  /** Sorts as the stores on disk do. */
  @Override
  public int compareTo(StoreKey other) {
    return Arrays.compareUnsigned(bytes, other.bytes);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof StoreKey key && Arrays.equals(bytes, key.bytes);
  }

  @Override
  public int hashCode() {
    return hash;
  }
}
