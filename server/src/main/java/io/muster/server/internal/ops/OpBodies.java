package io.muster.server.internal.ops;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.util.JsonFormat;
import io.javalin.http.Context;
import io.muster.ops.internal.kafka.Framing;
import io.muster.ops.internal.op.UnusableRecordException;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.text.TextFile;
import io.muster.proto.Op;
import io.muster.proto.RejectedRecord;
import io.muster.proto.SignedOp;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.Replies;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Locale;
import java.util.Objects;

/** Reads the SignedOp in a request's body. */
final class OpBodies {
  /** Room for the largest op in base64, as JSON has it. */
  static final int MAX_BYTES = VerifiedOp.MAX_BYTES * 3 / 2;

  private OpBodies() {}

  /** Returns how many bytes reading the body may take. */
  static int size(Context context) {
    long declared = context.req().getContentLengthLong();
    if (declared > MAX_BYTES) throw tooLarge();
    return declared < 0 ? MAX_BYTES : (int) declared;
  }

  /** Returns the serialized SignedOp, whichever format it came in. */
  static byte[] read(Context context) throws IOException {
    InputStream in = context.req().getInputStream();
    byte[] body;
    if (context.req().getContentLengthLong() < 0) {
      body = in.readNBytes(MAX_BYTES + 1);
      if (body.length > MAX_BYTES) throw tooLarge();
    } else {
      body = new byte[size(context)];
      if (in.readNBytes(body, 0, body.length) < body.length) throw new IOException("cut short");
    }
    String type = Objects.requireNonNullElse(context.contentType(), "").toLowerCase(Locale.ROOT);
    if (type.startsWith(Replies.PROTOBUF)) return body;
    if (type.startsWith(Replies.JSON)) return fromJson(body);
    throw new ApiException(
        415, "UNSUPPORTED_TYPE", "set Content-Type to " + Replies.PROTOBUF + " or " + Replies.JSON);
  }

  /** Returns the key that an op names as its author, unchecked. */
  static ByteString claimedAuthor(byte[] signedOp) {
    try {
      return Op.parseFrom(Framing.parse(SignedOp.parser(), signedOp).getOp()).getAuthor();
    } catch (InvalidProtocolBufferException e) {
      return ByteString.EMPTY;
    }
  }

  static VerifiedOp verify(byte[] signedOp, String groupId) {
    VerifiedOp op;
    try {
      op = VerifiedOp.read(signedOp);
    } catch (UnusableRecordException e) {
      throw unusable(e);
    }
    if (op.groupId().equals(groupId)) return op;
    throw new ApiException(
        400, "WRONG_GROUP", "the op is for group " + op.groupId() + "; post it under that id");
  }

  static ApiException unusable(UnusableRecordException e) {
    int status = e.fault() == RejectedRecord.Fault.OVERSIZED ? 413 : 400;
    return new ApiException(status, e.fault().name(), e.detail());
  }

  private static byte[] fromJson(byte[] body) {
    try (TextFile text = new TextFile(new ByteArrayInputStream(body), "the body")) {
      StringBuilder json = new StringBuilder();
      for (String line = text.readLine(); line != null; line = text.readLine())
        json.append(line).append('\n');
      SignedOp.Builder op = SignedOp.newBuilder();
      JsonFormat.parser().merge(json.toString(), op);
      return op.build().toByteArray();
    } catch (IOException e) {
      throw new ApiException(
          400,
          RejectedRecord.Fault.UNREADABLE.name(),
          "the body is not a SignedOp in JSON, such as {\"op\":BASE64,\"signature\":BASE64}");
    }
  }

  private static ApiException tooLarge() {
    return new ApiException(
        413,
        RejectedRecord.Fault.OVERSIZED.name(),
        "an op may have " + VerifiedOp.MAX_BYTES + " bytes; split its actions among several");
  }
}
