package io.muster.ops.internal.statement;

import static io.muster.proto.RejectedRecord.Fault.FORGED;
import static io.muster.proto.RejectedRecord.Fault.UNREADABLE;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.crypto.Did;
import io.muster.ops.internal.crypto.Domain;
import io.muster.ops.internal.op.OpIds;
import io.muster.ops.internal.op.UnusableRecordException;
import io.muster.proto.RestoreStep;
import io.muster.proto.SignedRestoreStep;
import java.nio.charset.StandardCharsets;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A step of a restore whose signature is known to be good.
 *
 * @param signer the did:key that signed it, which may not be the service's
 */
public record RestoreRecord(String signer, RestoreStep step) {
  /** The Kafka header that tells such a record from an op. */
  public static final String HEADER = "muster-restore";

  private static final int VERSION = 1;

  /** Returns the value of the record for a step. */
  public static byte[] sign(SigningKey key, RestoreStep.Builder step) {
    ByteString body = step.setVersion(VERSION).build().toByteString();
    return SignedRestoreStep.newBuilder()
        .setStep(body)
        .setSigner(key.publicKey())
        .setSignature(Domain.RESTORE.sign(key, body))
        .build()
        .toByteArray();
  }

  public static String newRunId(long nowMs) {
    return OpIds.of(nowMs, UUID.randomUUID().toString().getBytes(StandardCharsets.US_ASCII));
  }

  public static RestoreRecord read(byte @Nullable [] value) throws UnusableRecordException {
    if (value == null) throw new UnusableRecordException(UNREADABLE, "the record is empty");
    try {
      SignedRestoreStep signed = SignedRestoreStep.parseFrom(value);
      if (!Domain.RESTORE.verifies(signed.getSigner(), signed.getStep(), signed.getSignature())) {
        throw new UnusableRecordException(FORGED, "the restore step's signature is false");
      }
      RestoreStep step = RestoreStep.parseFrom(signed.getStep());
      if (step.getVersion() != VERSION
          || !GroupIds.isValid(step.getGroupId())
          || !OpIds.isValid(step.getRunId())) {
        throw new UnusableRecordException(
            UNREADABLE, "the restore step is not of version 1, or lacks its group or run id");
      }
      return new RestoreRecord(Did.of(signed.getSigner()), step);
    } catch (InvalidProtocolBufferException e) {
      throw new UnusableRecordException(UNREADABLE, "the record is not a SignedRestoreStep");
    }
  }
}
