package io.muster.graphs.internal.store;

import java.io.IOException;
import java.io.InputStream;
import software.amazon.awssdk.core.exception.SdkException;

/** The body of an answer, which fails if it ends before the length that was promised. */
final class Download extends BlockStream {
  private final InputStream body;
  private final String store;
  private long left;

  Download(InputStream body, long length, String store) {
    this.body = body;
    this.left = length;
    this.store = store;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    int read;
    try {
      read = body.read(into, offset, length);
    } catch (IOException | SdkException e) {
      throw new IOException(cutShort(), e);
    }
    if (read < 0 && left > 0) throw new IOException(cutShort());
    if (read > 0) left -= read;
    return read;
  }

  @Override
  public void close() throws IOException {
    body.close();
  }

  private String cutShort() {
    return "a download from the store " + store + " was cut short; check the network";
  }
}
