package io.muster.rules.internal.roster;

import io.muster.rules.internal.state.JobRecord;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Where a job stands in a queue: by priority, highest first, and then by order. */
final class Place {
  static final int BYTES = Integer.BYTES + Long.BYTES;

  private Place() {}

  static byte[] of(JobRecord record) {
    return ByteBuffer.allocate(BYTES)
        .putInt(Integer.MAX_VALUE - record.getJob().getPriority())
        .putLong(record.getOrder())
        .array();
  }

  static long order(byte[] place) {
    return ByteBuffer.wrap(place).getLong(Integer.BYTES);
  }

  /** Returns a place of the same priority that is not before an order. */
  static byte[] notBefore(byte[] place, long order) {
    if (order <= order(place)) return place;
    return ByteBuffer.wrap(place.clone()).putLong(Integer.BYTES, order).array();
  }

  static boolean isBefore(byte[] place, byte[] other) {
    return Arrays.compareUnsigned(place, other) < 0;
  }
}
