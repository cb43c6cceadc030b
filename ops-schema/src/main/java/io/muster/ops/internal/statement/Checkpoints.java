package io.muster.ops.internal.statement;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.crypto.Domain;
import io.muster.proto.Checkpoint;
import io.muster.proto.SignedCheckpoint;
import java.util.Optional;

/** Signs and checks checkpoints. Whether a signer is to be trusted is the caller's business. */
public final class Checkpoints {
  private Checkpoints() {}

  public static SignedCheckpoint sign(SigningKey key, Checkpoint checkpoint) {
    ByteString body = checkpoint.toByteString();
    return SignedCheckpoint.newBuilder()
        .setCheckpoint(body)
        .setSigner(key.publicKey())
        .setSignature(Domain.CHECKPOINT.sign(key, body))
        .build();
  }

  /** Returns the checkpoint if its signer did sign it. */
  public static Optional<Checkpoint> verify(SignedCheckpoint signed) {
    ByteString body = signed.getCheckpoint();
    if (!Domain.CHECKPOINT.verifies(signed.getSigner(), body, signed.getSignature())) {
      return Optional.empty();
    }
    try {
      return Optional.of(Checkpoint.parseFrom(body));
    } catch (InvalidProtocolBufferException e) {
      return Optional.empty();
    }
  }
}
