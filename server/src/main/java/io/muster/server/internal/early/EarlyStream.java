package io.muster.server.internal.early;

import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The frames on their way to one client. It has no thread: whoever offers a frame writes as much as
 * the socket takes at once, and the server's threads write the rest. Frames wait until the client
 * has been sent the committed events that come before them.
 */
public final class EarlyStream implements WriteListener {
  /** A client that is this far behind is sent away, and catches up from committed events. */
  private static final int MOST_BYTES = 12 << 20;

  /** {@code entry} is the sequence of the entry that the frame tells of, or 0 if of none. */
  @SuppressWarnings("ArrayRecordComponent") // Frames are written, never compared.
  private record Frame(long entry, byte[] bytes) {}

  private final String did;
  private final boolean binary;
  private final long expiresMs;
  private final AtomicLong sharedRoom;
  private final Queue<Frame> waiting = new ArrayDeque<>();
  private final CompletableFuture<Boolean> ended = new CompletableFuture<>();
  private @Nullable ServletOutputStream out;
  private long sentThrough;
  private long waitingBytes;
  private boolean unflushed;
  private boolean over;

  /** {@code sharedRoom} counts the bytes that all streams may still keep waiting. */
  EarlyStream(String did, boolean binary, long expiresMs, AtomicLong sharedRoom) {
    this.did = did;
    this.binary = binary;
    this.expiresMs = expiresMs;
    this.sharedRoom = sharedRoom;
  }

  /** Starts to write, leaving out the entries that the client has had. */
  public void start(ServletOutputStream to, long through) {
    synchronized (this) {
      sentThrough = through;
    }
    to.setWriteListener(this);
    synchronized (this) {
      out = to;
    }
    onWritePossible();
  }

  /** Ends once nothing more will be written. */
  public CompletableFuture<Boolean> ended() {
    return ended;
  }

  /** The client comes back with its cursor, and is told then if it has lost its rights. */
  public void end() {
    synchronized (this) {
      over = true;
      sharedRoom.addAndGet(waitingBytes);
      waitingBytes = 0;
      waiting.clear();
    }
    ended.complete(true);
  }

  @Override
  public void onWritePossible() {
    if (!write()) end();
  }

  @Override
  public void onError(Throwable failure) {
    end();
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

  void offer(long entry, byte[] bytes) {
    if (!add(new Frame(entry, bytes)) || !write()) end();
  }

  /** One that is not behind is never refused for the room that others take. */
  private synchronized boolean add(Frame frame) {
    int size = frame.bytes().length;
    boolean crowded = !waiting.isEmpty() && sharedRoom.get() < size;
    if (over || crowded || waitingBytes + size > MOST_BYTES) return false;
    waiting.add(frame);
    waitingBytes += size;
    sharedRoom.addAndGet(-size);
    return true;
  }

  /** Returns false if the connection is broken. */
  private synchronized boolean write() {
    try {
      while (!over && out != null && (unflushed || !waiting.isEmpty()) && out.isReady()) {
        Frame frame = waiting.poll();
        if (frame == null) {
          unflushed = false;
          out.flush();
          continue;
        }
        waitingBytes -= frame.bytes().length;
        sharedRoom.addAndGet(frame.bytes().length);
        if (frame.entry() != 0 && frame.entry() <= sentThrough) continue;
        unflushed = true;
        out.write(frame.bytes());
      }
      return true;
    } catch (IOException | IllegalStateException e) {
      return false;
    }
  }
}
