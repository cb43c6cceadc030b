package io.muster.ops.internal.statement;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.crypto.Domain;
import io.muster.proto.ReadToken;
import java.util.Base64;
import java.util.Optional;

/**
 * Bearer tokens for reads: a {@link ReadToken} and its signature, in base64url, joined by a dot.
 */
public final class ReadTokens {
  /** A token that expires later than this from now is refused. */
  public static final long MAX_LIFETIME_MS = 3_600_000;

  private static final int VERSION = 1;
  private static final int MAX_CHARS = 512;

  private ReadTokens() {}

  public static String issue(SigningKey key, String groupId, long expiresMs) {
    ByteString body =
        ReadToken.newBuilder()
            .setVersion(VERSION)
            .setGroupId(groupId)
            .setReader(key.publicKey())
            .setExpiresMs(expiresMs)
            .build()
            .toByteString();
    return encode(body) + "." + encode(Domain.READ_TOKEN.sign(key, body));
  }

  /** Returns the token if its reader did sign it. The caller checks its group and time. */
  public static Optional<ReadToken> verify(String text) {
    int dot = text.indexOf('.');
    if (dot < 0 || text.length() > MAX_CHARS) return Optional.empty();
    try {
      ByteString body = decode(text.substring(0, dot));
      ByteString signature = decode(text.substring(dot + 1));
      return Optional.of(ReadToken.parseFrom(body))
          .filter(token -> token.getVersion() == VERSION)
          .filter(token -> Domain.READ_TOKEN.verifies(token.getReader(), body, signature));
    } catch (IllegalArgumentException | InvalidProtocolBufferException e) {
      return Optional.empty();
    }
  }

  private static String encode(ByteString bytes) {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes.toByteArray());
  }

  private static ByteString decode(String text) {
    return ByteString.copyFrom(Base64.getUrlDecoder().decode(text));
  }
}
