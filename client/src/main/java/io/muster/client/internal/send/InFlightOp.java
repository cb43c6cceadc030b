package io.muster.client.internal.send;

import io.muster.client.MusterException;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Op;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One op on its way to a receipt. Its futures end on the SDK's own threads. */
public final class InFlightOp {
  private final CompletableFuture<Boolean> stored = new CompletableFuture<>();
  private final CompletableFuture<Receipt> first = new CompletableFuture<>();
  private final CompletableFuture<Receipt> decided = new CompletableFuture<>();

  /** What to sign, and to sign again if the clock was wrong. Null for an op that came signed. */
  final @Nullable Supplier<Op> draft;

  /** Whether the stamp is left to this connection's clock. */
  private final boolean stampedHere;

  final long createdNanos;

  /** Whether this key signs it. Over HTTP the event stream brings no other key's receipts. */
  final boolean own;

  // The rest is guarded by the sender's lock.
  @Nullable VerifiedOp op;
  int signings;
  int clockEra;
  long sentNanos;
  int sends;

  /** The run of the event stream that will bring its receipts, or 0 if they must be asked for. */
  long streamRun;

  InFlightOp(Op draft, long createdNanos) {
    this(() -> draft, !draft.hasHlc(), createdNanos);
  }

  InFlightOp(Supplier<Op> draft, boolean stampedHere, long createdNanos) {
    this.draft = draft;
    this.stampedHere = stampedHere;
    this.own = true;
    this.createdNanos = createdNanos;
  }

  InFlightOp(VerifiedOp op, boolean own) {
    this.own = own;
    this.draft = null;
    this.stampedHere = false;
    this.op = op;
    this.createdNanos = System.nanoTime();
  }

  /** Ends when the log holds the op, which may be long before the service decides it. */
  public CompletableFuture<Boolean> stored() {
    return stored;
  }

  public CompletableFuture<Receipt> first() {
    return first;
  }

  public CompletableFuture<Receipt> decided() {
    return decided;
  }

  /** Returns whether a receipt refuses nothing but a stamp that this client chose. */
  boolean needsNewStamp(Receipt receipt) {
    if (!stampedHere || signings > 2) return false;
    // An op sent twice may have been applied, and then forgotten, before it was called too old.
    return receipt.getReason() == Reason.CLOCK_AHEAD
        || (receipt.getReason() == Reason.OP_TOO_OLD && sends == 1);
  }

  /** Returns whether this connection will hear no more of the op. */
  static boolean isLast(Receipt receipt) {
    return receipt.getStatus() != Receipt.Status.BUFFERED
        || receipt.getReason() == Reason.IN_OUTBOX;
  }

  void tell(Receipt receipt) {
    stored.complete(true);
    first.complete(receipt);
    if (isLast(receipt)) decided.complete(receipt);
  }

  void fail(MusterException why) {
    stored.completeExceptionally(why);
    first.completeExceptionally(why);
    decided.completeExceptionally(why);
  }
}
