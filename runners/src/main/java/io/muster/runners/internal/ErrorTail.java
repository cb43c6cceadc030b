package io.muster.runners.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.OutputStream;

/** Keeps the end of a program's standard error, for the detail of a failure. */
public final class ErrorTail extends OutputStream {
  private static final int KEPT_BYTES = 2048;

  private byte[] kept = new byte[0];

  @Override
  public void write(int b) {
    write(new byte[] {(byte) b}, 0, 1);
  }

  @Override
  public synchronized void write(byte[] bytes, int offset, int length) {
    int fresh = Math.min(length, KEPT_BYTES);
    int old = Math.min(kept.length, KEPT_BYTES - fresh);
    byte[] next = new byte[old + fresh];
    System.arraycopy(kept, kept.length - old, next, 0, old);
    System.arraycopy(bytes, offset + length - fresh, next, old, fresh);
    kept = next;
  }

  public synchronized String text() {
    return new String(kept, UTF_8).strip();
  }
}
