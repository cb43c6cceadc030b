package io.muster.graphs.internal.store;

import java.io.IOException;
import java.io.InputStream;

/** A stream that does all its reading in blocks. */
abstract class BlockStream extends InputStream {
  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public abstract int read(byte[] into, int offset, int length) throws IOException;
}
