package io.muster.client.internal.transport;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.statement.VerifiedLogBatch;
import io.muster.proto.Receipt;
import io.muster.proto.SignedOp;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A way to reach one group's log. Each call tries once, and throws {@link Outage} if trying again
 * may help.
 */
public interface Transport extends AutoCloseable {
  /** Returns whether {@link #publish} can bring back a receipt by itself. */
  boolean answers();

  /**
   * Returns once the log has stored the op, so that ops published in turn keep their order.
   *
   * @return the op's first receipt, if one is wanted and this transport answers
   */
  @Nullable Receipt publish(VerifiedOp op, boolean wantReceipt);

  /** Returns once the ops topic has the batch, which is then ahead of any op published later. */
  void publishLogs(VerifiedLogBatch batch);

  /** Stores records in order, whatever they hold. It retries by itself. */
  void forward(List<SignedOp> ops);

  /** Asks the group's time. It takes no rights, and changes nothing in the group. */
  long timeMs();

  /** Opens the group's events. The first frame has no event and tells where the stream starts. */
  Frames open(Subscription subscription);

  default Crowd crowd() {
    return Crowd.UNKNOWN;
  }

  @Override
  void close();
}
