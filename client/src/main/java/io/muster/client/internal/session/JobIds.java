package io.muster.client.internal.session;

import io.muster.ops.internal.text.Hex;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.util.concurrent.atomic.AtomicLong;

/** Makes ids that sort by time, so that new jobs land next to each other in the service's store. */
final class JobIds {
  private static final int TIME_BYTES = 6;

  private final AtomicLong counter = new AtomicLong(new SecureRandom().nextLong());

  String next(long nowMs) {
    ByteBuffer id = ByteBuffer.allocate(TIME_BYTES + Long.BYTES);
    id.putShort((short) (nowMs >>> Integer.SIZE)).putInt((int) nowMs);
    return Hex.of(id.putLong(counter.getAndIncrement()).array());
  }
}
