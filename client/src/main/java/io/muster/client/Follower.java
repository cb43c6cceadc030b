package io.muster.client;

import io.muster.client.internal.Futures;
import io.muster.ops.internal.concurrent.Daemons;
import java.util.concurrent.CompletableFuture;

/** Keeps an outbox or a replica in step on a thread of its own, through any outage. */
public final class Follower implements AutoCloseable {
  private static final long ENDING_MS = 5_000;

  private final CompletableFuture<Void> stopped = new CompletableFuture<>();
  private final Runnable stop;
  private volatile boolean closed;

  Follower(String role, Runnable work, Runnable stop) {
    this.stop = stop;
    Daemons.create(role, () -> run(work)).start();
  }

  /** Returns a future that ends after {@link #close}, or fails with what cannot be retried. */
  public CompletableFuture<Void> stopped() {
    return stopped.copy();
  }

  /** Stops following. Whatever is unfinished is taken up by the next sync. */
  @Override
  public void close() {
    closed = true;
    stop.run();
    Futures.awaitQuietly(stopped, ENDING_MS);
  }

  private void run(Runnable work) {
    try {
      work.run();
    } catch (RuntimeException | Error e) {
      if (!closed) stopped.completeExceptionally(Futures.failure(e));
    }
    stopped.complete(null);
  }
}
