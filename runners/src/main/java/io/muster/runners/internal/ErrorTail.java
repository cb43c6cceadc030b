package io.muster.runners.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.ops.internal.text.ErrorSummary;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;

/** Passes a program's standard error on to a log, and keeps its end for the detail of a failure. */
public final class ErrorTail extends OutputStream {
  private static final int DETAIL_BYTES = 2 << 10;

  /** The line that names the error can be a long stack trace away from the end. */
  private static final int KEPT_BYTES = 64 << 10;

  private final OutputStream log;
  private byte[] kept = new byte[0];
  private int size;

  public ErrorTail(OutputStream log) {
    this.log = log;
  }

  @Override
  public void write(int b) throws IOException {
    write(new byte[] {(byte) b}, 0, 1);
  }

  @Override
  public synchronized void write(byte[] bytes, int offset, int length) throws IOException {
    log.write(bytes, offset, length);
    int fresh = Math.min(length, KEPT_BYTES);
    if (size + fresh > kept.length) {
      int old = Math.min(size, KEPT_BYTES - fresh);
      kept = Arrays.copyOfRange(kept, size - old, size + old + 2 * fresh);
      size = old;
    }
    System.arraycopy(bytes, offset + length - fresh, kept, size, fresh);
    size += fresh;
  }

  /** Returns a detail of 2 KiB at most: the heading, then the separator and any output. */
  public synchronized String after(String heading, String separator) {
    String text = new String(kept, 0, size, UTF_8).strip();
    return text.isEmpty()
        ? heading
        : ErrorSummary.shorten(heading + separator + text, DETAIL_BYTES);
  }
}
