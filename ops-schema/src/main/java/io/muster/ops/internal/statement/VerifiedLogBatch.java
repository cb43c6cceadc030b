package io.muster.ops.internal.statement;

import static io.muster.proto.RejectedRecord.Fault.FORGED;
import static io.muster.proto.RejectedRecord.Fault.OVERSIZED;
import static io.muster.proto.RejectedRecord.Fault.UNREADABLE;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.crypto.Did;
import io.muster.ops.internal.crypto.Domain;
import io.muster.ops.internal.kafka.Framing;
import io.muster.ops.internal.op.UnusableRecordException;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.text.Text;
import io.muster.proto.LogBatch;
import io.muster.proto.LogWrite;
import io.muster.proto.SignedOp;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Output of attempts, well formed and with a good signature. It has an op's envelope, so it passes
 * whatever serializer or schema check an op does.
 *
 * @param author the did:key that signed it, which may hold none of the attempts
 */
public record VerifiedLogBatch(
    String author, String groupId, List<LogWrite> writes, SignedOp signed) {
  /** The Kafka header that tells such a record from an op. */
  public static final String HEADER = "muster-log";

  public static final int MOST_WRITES = 1_000;
  public static final int WRITE_BYTES = 16 << 10;

  /** What is kept of one attempt: so much in all, of which its start takes the second. */
  public static final int ATTEMPT_BYTES = 256 << 10;

  public static final int START_BYTES = 32 << 10;

  private static final int VERSION = 1;
  private static final int ID_BYTES = 255;
  private static final long LAST_OFFSET = 1L << 53;

  public static VerifiedLogBatch sign(SigningKey key, String groupId, List<LogWrite> writes) {
    ByteString body =
        LogBatch.newBuilder()
            .setVersion(VERSION)
            .setGroupId(groupId)
            .setAuthor(key.publicKey())
            .addAllWrites(writes)
            .build()
            .toByteString();
    SignedOp signed =
        SignedOp.newBuilder().setOp(body).setSignature(Domain.LOG.sign(key, body)).build();
    return new VerifiedLogBatch(key.did(), groupId, List.copyOf(writes), signed);
  }

  public static VerifiedLogBatch read(byte @Nullable [] value) throws UnusableRecordException {
    if (value == null) throw new UnusableRecordException(UNREADABLE, "the record is empty");
    if (value.length > VerifiedOp.MAX_BYTES) throw oversized(VerifiedOp.MAX_BYTES + " bytes");
    try {
      SignedOp signed = Framing.parse(SignedOp.parser(), value);
      LogBatch batch = LogBatch.parseFrom(signed.getOp());
      checkForm(batch);
      if (!Domain.LOG.verifies(batch.getAuthor(), signed.getOp(), signed.getSignature())) {
        throw new UnusableRecordException(
            FORGED, "the signature is not the author's for this batch of logs");
      }
      return new VerifiedLogBatch(
          Did.of(batch.getAuthor()), batch.getGroupId(), batch.getWritesList(), signed);
    } catch (InvalidProtocolBufferException e) {
      throw new UnusableRecordException(UNREADABLE, "the record is not a SignedOp with a LogBatch");
    }
  }

  private static void checkForm(LogBatch batch) throws UnusableRecordException {
    if (batch.getVersion() != VERSION
        || !GroupIds.isValid(batch.getGroupId())
        || batch.getWritesCount() == 0) {
      throw new UnusableRecordException(
          UNREADABLE, "a LogBatch needs version 1, a group id and at least one write");
    }
    if (batch.getWritesCount() > MOST_WRITES) throw oversized(MOST_WRITES + " writes");
    for (LogWrite write : batch.getWritesList()) {
      if (write.getData().size() > WRITE_BYTES) throw oversized(WRITE_BYTES + " bytes in a write");
      if (write.getData().isEmpty()
          || !Text.fits(write.getJobId(), ID_BYTES)
          || write.getOffset() < 0
          || write.getOffset() > LAST_OFFSET) {
        throw new UnusableRecordException(
            UNREADABLE, "each write needs a job's id, some data, and an offset of at most 2^53");
      }
    }
  }

  private static UnusableRecordException oversized(String bound) {
    return new UnusableRecordException(
        OVERSIZED, "a batch of logs may have " + bound + "; split it");
  }
}
