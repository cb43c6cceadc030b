package io.muster.server.internal.early;

import io.muster.server.internal.http.Outlet;
import java.util.ArrayList;
import java.util.List;

/**
 * The steps that one client is told of. Their frames are kept back until it has been sent the
 * committed events that come before them.
 */
public final class EarlyStream {
  /** {@code entry} is the sequence of the entry that the frame tells of, or 0 if of none. */
  @SuppressWarnings("ArrayRecordComponent") // Frames are written, never compared.
  private record Frame(long entry, byte[] bytes) {}

  private final Outlet outlet;
  private final String did;
  private final boolean binary;
  private final long expiresMs;
  private final List<Frame> keptBack = new ArrayList<>();
  private long keptBytes;
  private long sentThrough;
  private boolean started;

  public EarlyStream(Outlet outlet, String did, boolean binary, long expiresMs) {
    this.outlet = outlet;
    this.did = did;
    this.binary = binary;
    this.expiresMs = expiresMs;
  }

  /** Starts to write, leaving out the entries that the client has had. */
  public void start(long through) {
    synchronized (this) {
      sentThrough = through;
      started = true;
      keptBack.forEach(frame -> add(frame.entry(), frame.bytes()));
      keptBack.clear();
    }
    outlet.flush();
  }

  Outlet outlet() {
    return outlet;
  }

  String did() {
    return did;
  }

  boolean isBinary() {
    return binary;
  }

  long expiresMs() {
    return expiresMs;
  }

  /** The client comes back with its cursor, and is told then if it has lost its rights. */
  void end() {
    outlet.end();
  }

  /** Queues a frame. The caller flushes the outlet. */
  synchronized void add(long entry, byte[] bytes) {
    if (!started) {
      keptBytes += bytes.length;
      if (keptBytes > Outlet.MOST_BYTES) end();
      else keptBack.add(new Frame(entry, bytes));
    } else if (entry == 0 || entry > sentThrough) {
      outlet.add(bytes);
    }
  }
}
