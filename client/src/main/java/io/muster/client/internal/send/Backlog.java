package io.muster.client.internal.send;

import io.muster.client.internal.Futures;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;

/** Bounds what users have sent and the service has not answered, by making them wait. */
final class Backlog {
  private static final int BYTES = 8 << 20;

  /** A small action counts as this much, which bounds their number too. */
  private static final int LEAST_BYTES = 1 << 10;

  private final Semaphore room = new Semaphore(BYTES, true);
  private final Executor callbacks;

  Backlog(Executor callbacks) {
    this.callbacks = callbacks;
  }

  /** Returns where replies to users are delivered. */
  Executor callbacks() {
    return callbacks;
  }

  /** Waits for room, and returns the permits that were taken. */
  int admit(int bytes) {
    int permits = Math.min(BYTES, Math.max(LEAST_BYTES, bytes));
    try {
      room.acquire(permits);
      return permits;
    } catch (InterruptedException e) {
      throw Futures.interrupted(e);
    }
  }

  void releaseOnAnswer(InFlightOp sending, int permits) {
    if (permits > 0) Futures.whenDone(sending.first(), (receipt, error) -> room.release(permits));
  }

  /** Waits until all that was admitted has been answered, or has failed. */
  void drain() {
    room.release(admit(BYTES));
  }
}
