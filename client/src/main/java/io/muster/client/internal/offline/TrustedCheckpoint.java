package io.muster.client.internal.offline;

import io.muster.client.MusterException;
import io.muster.ops.internal.crypto.Did;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.proto.Checkpoint;
import io.muster.proto.SignedCheckpoint;
import java.util.Set;

/** A checkpoint of the replica's group that a trusted key has signed. */
record TrustedCheckpoint(SignedCheckpoint signed, Checkpoint checkpoint) {
  private static final int VERSION = 1;

  /** Throws unless it is one. With no trusted key, any signer will do. */
  static TrustedCheckpoint of(SignedCheckpoint signed, String groupId, Set<String> trustedKeys) {
    Checkpoint checkpoint =
        Checkpoints.verify(signed)
            .filter(it -> it.getGroupId().equals(groupId))
            .orElseThrow(
                () -> new MusterException("a checkpoint is false; check the service's URL"));
    String signer = Did.of(signed.getSigner());
    if (!trustedKeys.isEmpty() && !trustedKeys.contains(signer)) {
      throw new MusterException(
          "the service signs with %s, which is not trusted; trust it if it is the right key"
              .formatted(signer));
    }
    if (Integer.compareUnsigned(checkpoint.getVersion(), VERSION) > 0) {
      throw new MusterException(
          "the service's checkpoint has format version %s; upgrade Muster to read it"
              .formatted(Integer.toUnsignedString(checkpoint.getVersion())));
    }
    return new TrustedCheckpoint(signed, checkpoint);
  }

  long sequence() {
    return checkpoint.getSequence();
  }

  String signer() {
    return Did.of(signed.getSigner());
  }
}
