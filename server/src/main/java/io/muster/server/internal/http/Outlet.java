package io.muster.server.internal.http;

import io.javalin.http.Context;
import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import org.eclipse.jetty.io.EndPoint;
import org.jspecify.annotations.Nullable;

/**
 * The frames on their way to one client. It has no thread: whoever flushes it writes as much as the
 * socket takes at once, and the server's threads write the rest.
 */
public final class Outlet implements WriteListener {
  /** A client that is this far behind is sent away, and comes back with its cursor. */
  public static final int MOST_BYTES = 12 << 20;

  /** The server keeps this much for as long as the reply lasts. Larger frames bypass it. */
  private static final int BUFFER_BYTES = 2 << 10;

  private final Context context;
  private final EndPoint connection;
  private final UnsentFrames<Outlet>.Holder unsent;
  private final Executor writer;
  private final Runnable onCut;
  private final Queue<byte[]> waiting = new ArrayDeque<>(2);
  private final CompletableFuture<Boolean> ended = new CompletableFuture<>();
  private final AtomicBoolean flushPlanned = new AtomicBoolean();
  private @Nullable ServletOutputStream out;
  private byte @Nullable [] writing;
  private @Nullable Runnable afterCatchingUp;
  private long waitingBytes;
  private boolean unflushed;
  private volatile boolean behind;
  private volatile boolean over;

  @SuppressWarnings("NullAway") // The holder only keeps this outlet, to name it later.
  Outlet(
      Context context, String account, UnsentFrames<Outlet> all, Executor writer, Runnable onCut) {
    this.context = context;
    this.connection = Replies.connection(context);
    this.writer = writer;
    this.onCut = onCut;
    this.unsent = all.holder(this, account);
  }

  /** Lets the reply outlast its handler, and runs {@code opened} once frames can be written. */
  public void open(Runnable opened) {
    context.res().setBufferSize(BUFFER_BYTES);
    context.header("X-Accel-Buffering", "no");
    context.future(
        () -> {
          try {
            ServletOutputStream stream = context.res().getOutputStream();
            stream.setWriteListener(this);
            synchronized (this) {
              out = stream;
            }
            opened.run();
            flush();
          } catch (IOException e) {
            breakOff();
            throw new UncheckedIOException(e);
          }
          return ended;
        });
  }

  /** Queues a frame, which other outlets of the account may share. */
  public void add(byte[] frame) {
    boolean fits;
    synchronized (this) {
      if (over) return;
      fits = waitingBytes + frame.length <= MOST_BYTES;
      if (fits) {
        waiting.add(frame);
        waitingBytes += frame.length;
        unsent.keep(frame);
      }
    }
    if (fits) makeRoom();
    else cut();
  }

  public void flush() {
    Runnable caughtUp = null;
    try {
      synchronized (this) {
        if (over || out == null) return;
        boolean blocked = !write(out);
        if (blocked != behind) unsent.setBlocked(blocked);
        behind = blocked;
        if (!blocked) {
          caughtUp = afterCatchingUp;
          afterCatchingUp = null;
        }
      }
    } catch (IOException | IllegalStateException e) {
      breakOff();
    }
    if (caughtUp != null) caughtUp.run();
    makeRoom();
  }

  /** Has another thread flush it. */
  public void flushSoon() {
    if (flushPlanned.getAndSet(true)) return;
    writer.execute(
        () -> {
          flushPlanned.set(false);
          flush();
        });
  }

  /** Flushes, and runs a quick action once the socket has taken all that was added. */
  public void flushThen(Runnable action) {
    synchronized (this) {
      afterCatchingUp = action;
    }
    flush();
  }

  /** Returns whether the socket did not take all that was last flushed. */
  public boolean isBehind() {
    return behind;
  }

  /** Returns the bytes of the frames that the socket has not been given yet. */
  public synchronized long waitingBytes() {
    return waitingBytes;
  }

  public boolean isOver() {
    return over;
  }

  /** Ends once nothing more will be written. */
  public CompletableFuture<Boolean> ended() {
    return ended;
  }

  /** Ends the reply, and drops what the socket does not take at once. */
  public void end() {
    flush();
    finish(false);
  }

  /** Closes the connection, so that what was written cannot pass for whole. */
  public void breakOff() {
    finish(true);
  }

  @Override
  public void onWritePossible() {
    flush();
  }

  @Override
  public void onError(Throwable failure) {
    breakOff();
  }

  /** Returns false if the socket is full, in which case the server calls back. */
  private boolean write(ServletOutputStream to) throws IOException {
    while (to.isReady()) {
      if (writing != null) unsent.drop(writing);
      writing = waiting.poll();
      if (writing == null && !unflushed) return true;
      unflushed = writing != null;
      if (writing == null) {
        to.flush();
      } else {
        waitingBytes -= writing.length;
        to.write(writing);
      }
    }
    return false;
  }

  private void makeRoom() {
    for (Outlet next = unsent.nextToCut(); next != null; next = unsent.nextToCut()) next.cut();
  }

  private void cut() {
    if (finish(true)) onCut.run();
  }

  private boolean finish(boolean abruptly) {
    synchronized (this) {
      if (over) return false;
      over = true;
      if (writing != null) unsent.drop(writing);
      waiting.forEach(unsent::drop);
      waiting.clear();
      unsent.setBlocked(false);
    }
    // Until the connection closes, the server keeps the frame that it is writing.
    if (abruptly || behind) connection.close();
    ended.complete(true);
    return true;
  }
}
