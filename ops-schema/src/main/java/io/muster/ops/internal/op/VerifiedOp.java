package io.muster.ops.internal.op;

import static io.muster.proto.RejectedRecord.Fault.FORGED;
import static io.muster.proto.RejectedRecord.Fault.OVERSIZED;
import static io.muster.proto.RejectedRecord.Fault.UNREADABLE;

import com.google.protobuf.ByteString;
import com.google.protobuf.DiscardUnknownFieldsParser;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.crypto.Did;
import io.muster.ops.internal.crypto.Domain;
import io.muster.ops.internal.crypto.Signatures;
import io.muster.ops.internal.kafka.Framing;
import io.muster.proto.Op;
import io.muster.proto.SignedOp;
import io.muster.proto.Stamp;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * An op whose signature is known to be good.
 *
 * @param author the author's did:key
 * @param partlyRead {@code op} lacks the fields added since version 1, as one of them is malformed
 */
public record VerifiedOp(String id, String author, Op op, SignedOp signed, boolean partlyRead) {
  /** The format version that this release writes. */
  public static final int VERSION = 1;

  /** The size of the largest serialized {@link SignedOp}. */
  public static final int MAX_BYTES = 900 << 10;

  // Unknown fields are dropped, so that nothing unchecked can be copied from an op into state.
  private static final Parser<SignedOp> ENVELOPES =
      DiscardUnknownFieldsParser.wrap(SignedOp.parser());
  private static final Parser<Op> OPS = DiscardUnknownFieldsParser.wrap(Op.parser());

  private record Parsed(Op op, boolean partly) {}

  /** Signs an op as {@code key}. An op that names no format version gets the current one. */
  public static VerifiedOp sign(SigningKey key, Op.Builder draft) {
    if (draft.getVersion() == 0) draft.setVersion(VERSION);
    Op op = draft.setAuthor(key.publicKey()).build();
    ByteString body = op.toByteString();
    byte[] message = Domain.OP.prefixed(body);
    ByteString signature = ByteString.copyFrom(key.sign(message));
    SignedOp signed = SignedOp.newBuilder().setOp(body).setSignature(signature).build();
    return of(new Parsed(op, false), message, signed);
  }

  /** Checks the size, framing and signature of a record's value. */
  public static VerifiedOp read(byte @Nullable [] value) throws UnusableRecordException {
    if (value == null || value.length == 0) {
      throw new UnusableRecordException(UNREADABLE, "the record is empty");
    }
    int start = Framing.messageStart(value);
    checkSize(value.length - start);
    try {
      return verify(ENVELOPES.parseFrom(value, start, value.length - start));
    } catch (InvalidProtocolBufferException e) {
      throw new UnusableRecordException(UNREADABLE, "the record is not a Protobuf SignedOp");
    }
  }

  public static VerifiedOp verify(SignedOp signed) throws UnusableRecordException {
    checkSize(signed.getSerializedSize());
    Parsed parsed = parse(signed);
    byte[] message = Domain.OP.prefixed(signed.getOp());
    if (!Signatures.verify(parsed.op().getAuthor(), message, signed.getSignature())) {
      throw new UnusableRecordException(FORGED, "the signature is not the author's for this op");
    }
    return of(parsed, message, signed);
  }

  /** Reads back an op that was verified before it was stored. */
  public static VerifiedOp trusted(SignedOp signed) {
    try {
      return of(parse(signed), Domain.OP.prefixed(signed.getOp()), signed);
    } catch (UnusableRecordException e) {
      throw new IllegalStateException("a stored op is damaged: " + e.detail(), e);
    }
  }

  /** Returns the op as a release with an older schema reads it. */
  public VerifiedOp narrowedTo(FrozenSchema schema) {
    try {
      if (schema.covers(signed.getOp())) return this;
      Op narrowed = OPS.parseFrom(schema.narrow(signed.getOp()));
      return new VerifiedOp(id, author, narrowed, signed, false);
    } catch (IOException e) {
      throw new IllegalStateException("an op that was read once cannot be read again", e);
    }
  }

  public String groupId() {
    return op.getGroupId();
  }

  public long wallMs() {
    return op.getHlc().getWallMs();
  }

  public Stamp stamp() {
    return Stamp.newBuilder().setHlc(op.getHlc()).setAuthor(author).build();
  }

  private static VerifiedOp of(Parsed parsed, byte[] message, SignedOp signed) {
    Op op = parsed.op();
    return new VerifiedOp(
        OpIds.of(op.getHlc().getWallMs(), message),
        Did.of(op.getAuthor()),
        op,
        signed,
        parsed.partly());
  }

  private static void checkSize(int bytes) throws UnusableRecordException {
    if (bytes > MAX_BYTES) {
      throw new UnusableRecordException(
          OVERSIZED, "the op has " + bytes + " bytes, and the limit is " + MAX_BYTES);
    }
  }

  private static Parsed parse(SignedOp signed) throws UnusableRecordException {
    Parsed parsed;
    try {
      parsed = new Parsed(OPS.parseFrom(signed.getOp()), false);
    } catch (InvalidProtocolBufferException e) {
      parsed = new Parsed(parseAsVersion1(signed), true);
    }
    if (!GroupIds.isValid(parsed.op().getGroupId())) {
      throw new UnusableRecordException(
          UNREADABLE, "the op's group id is not 32 lower-case hex digits");
    }
    return parsed;
  }

  /** Version 1 passed over what it did not know, so its logs may hold anything in such a field. */
  private static Op parseAsVersion1(SignedOp signed) throws UnusableRecordException {
    try {
      return OPS.parseFrom(FrozenSchema.VERSION_1.narrow(signed.getOp()));
    } catch (IOException e) {
      throw new UnusableRecordException(UNREADABLE, "the signed bytes are not a Protobuf Op");
    }
  }
}
