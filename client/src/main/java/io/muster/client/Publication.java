package io.muster.client;

import io.muster.client.internal.send.InFlightOp;
import io.muster.client.internal.session.Session;
import io.muster.proto.Receipt;
import java.util.concurrent.CompletableFuture;

/**
 * An op on its way. A rejection is a receipt like any other here: the futures fail only if no
 * receipt can be had.
 */
public final class Publication {
  private final CompletableFuture<Receipt> first;
  private final CompletableFuture<Receipt> decided;

  Publication(Session session, InFlightOp op) {
    this.first = session.forUser(op.first());
    this.decided = session.forUser(op.decided());
  }

  /** Returns the first receipt, which is BUFFERED if the op waits for a parent or a contest. */
  public CompletableFuture<Receipt> first() {
    return first;
  }

  /** Returns the final receipt. */
  public CompletableFuture<Receipt> decided() {
    return decided;
  }
}
