package io.muster.client;

import io.muster.client.internal.session.Session;
import io.muster.ops.internal.op.UnusableRecordException;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Action;
import io.muster.proto.Op;
import io.muster.proto.Receipt;
import io.muster.proto.SignedOp;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Actions and ops as they are on the wire, for what the rest of the SDK has no method for. */
public final class Ops {
  private final Session session;

  Ops(Session session) {
    this.session = session;
  }

  /**
   * Sends an action, in one op with whatever else is waiting. The future gives this action's part
   * of the final receipt, or fails with {@link RefusedException}.
   */
  public CompletableFuture<Receipt> send(Action action) {
    return session.sender().send(action, null);
  }

  /** Signs an op and sends nothing. It adds the group, clock and nonce where the draft has none. */
  public SignedOp sign(Op.Builder draft) {
    return session.signer().sign(draft.build()).signed();
  }

  /** Returns the id by which receipts and children name an op. */
  public static String id(SignedOp op) {
    return verified(op).id();
  }

  /** Signs an op as {@link #sign} does when its turn comes, and sends it. */
  public Publication publish(Op.Builder draft) {
    checkGroup(draft.getGroupId().isEmpty() ? session.options().groupId() : draft.getGroupId());
    return new Publication(session, session.sender().publish(draft.build()));
  }

  /**
   * Sends an op that any key has signed for this group. Sending it again is safe.
   *
   * @throws IllegalArgumentException if it is not validly signed
   */
  public Publication publish(SignedOp op) {
    VerifiedOp verified = verified(op);
    checkGroup(verified.groupId());
    return new Publication(session, session.publish(verified));
  }

  /**
   * Puts ops on the log in order without judging them, and returns once it holds them all. Their
   * receipts appear among the events. Over HTTP the service refuses what is not validly signed.
   */
  public void forward(List<SignedOp> ops) {
    session.transport().forward(ops);
  }

  private void checkGroup(String groupId) {
    if (!groupId.equals(session.options().groupId())) {
      throw new IllegalArgumentException(
          "the op is for group " + Text.quoted(groupId) + "; connect to that group to publish it");
    }
  }

  static VerifiedOp verified(SignedOp op) {
    try {
      return VerifiedOp.verify(op);
    } catch (UnusableRecordException e) {
      throw new IllegalArgumentException(e.detail(), e);
    }
  }
}
