package io.muster.graphs.internal.store;

import java.io.IOException;
import java.io.InputStream;

/** The next bytes of a stream, up to a count. Closing it leaves the stream open. */
final class Slice extends BlockStream {
  private final InputStream in;
  private long left;

  Slice(InputStream in, long count) {
    this.in = in;
    this.left = count;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    if (left <= 0) return -1;
    int read = in.read(into, offset, (int) Math.min(length, left));
    if (read > 0) left -= read;
    return read;
  }
}
