package io.muster.client.internal.send;

import com.google.protobuf.ByteString;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Op;
import java.util.concurrent.ThreadLocalRandom;

/** Signs ops as one key in one group. */
public final class Signer {
  private final SigningKey key;
  private final String groupId;
  private final GroupClock clock;

  public Signer(SigningKey key, String groupId, GroupClock clock) {
    this.key = key;
    this.groupId = groupId;
    this.clock = clock;
  }

  /** Fills in the group, the clock reading and the nonce where the draft has none, and signs. */
  public VerifiedOp sign(Op draft) {
    Op.Builder op = draft.toBuilder();
    if (op.getGroupId().isEmpty()) op.setGroupId(groupId);
    if (!op.hasHlc()) op.setHlc(clock.tick());
    if (op.getNonce().isEmpty()) {
      byte[] nonce = new byte[Long.BYTES];
      ThreadLocalRandom.current().nextBytes(nonce);
      op.setNonce(ByteString.copyFrom(nonce));
    }
    return VerifiedOp.sign(key, op);
  }
}
