package io.muster.client.internal.send;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.muster.client.UnavailableException;
import io.muster.client.internal.Futures;
import io.muster.client.internal.transport.Retrier;
import io.muster.client.internal.transport.Transport;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Receipt;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Takes one op to the log, and chooses how its receipt comes back. A lone op asks for it in the
 * same request, which is all that a short command needs. Steady traffic gets receipts from the
 * event stream, so that no op waits for the one before it to be decided.
 */
public final class OpDelivery {
  private static final long OPENING_MS = 2_000;
  private static final long AFTER_REFUSAL_NANOS = SECONDS.toNanos(1);

  private final Transport transport;
  private final Retrier retrier;
  private final ConnectionEvents events;
  private boolean hasSent;
  private long nextTryNanos = System.nanoTime();

  public OpDelivery(Transport transport, Retrier retrier, ConnectionEvents events) {
    this.transport = transport;
    this.retrier = retrier;
    this.events = events;
  }

  /** Returns the run of the event stream that will bring the op's receipts, or 0 if none will. */
  long prepare(VerifiedOp op, boolean own) {
    if (!own && transport.answers()) return 0;
    if (events.run() != 0) return events.run();
    if (!transport.answers()) return Futures.await(events.start());
    boolean steady = hasSent || op.op().getActionsCount() > 1;
    hasSent = true;
    if (steady && System.nanoTime() - nextTryNanos >= 0) {
      // A key that is not a member yet is refused an event stream, but still gets its receipts by
      // asking.
      Futures.awaitQuietly(events.start(), OPENING_MS);
      nextTryNanos = System.nanoTime() + AFTER_REFUSAL_NANOS;
    }
    return events.run();
  }

  /** Sends the same signed bytes until the log has them. The service applies an op only once. */
  @Nullable Receipt deliver(VerifiedOp op, boolean ask, long sinceNanos) {
    return retrier
        .call(sinceNanos, () -> Optional.ofNullable(transport.publish(op, ask)))
        .orElse(null);
  }

  Duration timeout() {
    return retrier.timeout();
  }

  UnavailableException noReceipt() {
    return new UnavailableException(
        "no receipt came within %d s, and the op may still be applied; check that the service is running"
            .formatted(timeout().toSeconds()));
  }
}
