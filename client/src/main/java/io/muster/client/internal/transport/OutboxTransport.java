package io.muster.client.internal.transport;

import io.muster.client.MusterException;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.statement.VerifiedLogBatch;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.proto.SignedOp;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/** Stands where the log does in a connection that works offline: ops go to the outbox. */
public final class OutboxTransport implements Transport {
  private final Consumer<List<SignedOp>> outbox;
  private final LongSupplier groupTimeMs;

  public OutboxTransport(Consumer<List<SignedOp>> outbox, LongSupplier groupTimeMs) {
    this.outbox = outbox;
    this.groupTimeMs = groupTimeMs;
  }

  @Override
  public boolean answers() {
    return true;
  }

  @Override
  public Receipt publish(VerifiedOp op, boolean wantReceipt) {
    outbox.accept(List.of(op.signed()));
    return Receipt.newBuilder()
        .setOpId(op.id())
        .setAuthor(op.author())
        .setStatus(Receipt.Status.BUFFERED)
        .setReason(Reason.IN_OUTBOX)
        .setDetail("the op waits in the outbox; the group decides it at the next sync")
        .build();
  }

  @Override
  public void publishLogs(VerifiedLogBatch batch) {
    throw new MusterException("only a worker that is online has logs to send");
  }

  @Override
  public void forward(List<SignedOp> ops) {
    outbox.accept(ops);
  }

  @Override
  public long timeMs() {
    return groupTimeMs.getAsLong();
  }

  /** With no events there are no grants, so nothing that is signed offline starts a handler. */
  @Override
  public Frames open(Subscription subscription) {
    throw new MusterException(
        "leases, results and events come only from the log; ask while online");
  }

  @Override
  public void close() {}
}
