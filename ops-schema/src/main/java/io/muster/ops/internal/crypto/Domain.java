package io.muster.ops.internal.crypto;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.protobuf.ByteString;
import io.muster.ops.SigningKey;

/** The prefixes that keep a signature or hash made for one purpose from serving another. */
public enum Domain {
  OP("muster.op.v1"),
  GROUP("muster.group.v1"),
  CHECKPOINT("muster.checkpoint.v1"),
  READ_TOKEN("muster.read.v1"),
  /** A request that one instance of the service forwards to another. */
  HOP("muster.hop.v1"),
  /** The signature of nothing, which the service keeps secret and seals page tokens with. */
  PAGE_TOKEN("muster.page.v1"),
  SNAPSHOT("muster.snapshot.v1"),
  RESTORE("muster.restore.v1"),
  LOG("muster.log.v1");

  @SuppressWarnings("ImmutableEnumChecker") // ByteString is immutable.
  private final ByteString prefix;

  Domain(String name) {
    this.prefix = ByteString.copyFrom(name + '\0', US_ASCII);
  }

  /** Returns the bytes that are signed or hashed for this body. */
  public byte[] prefixed(ByteString body) {
    byte[] message = new byte[prefix.size() + body.size()];
    prefix.copyTo(message, 0);
    body.copyTo(message, prefix.size());
    return message;
  }

  public ByteString sign(SigningKey key, ByteString body) {
    return ByteString.copyFrom(key.sign(prefixed(body)));
  }

  public boolean verifies(ByteString publicKey, ByteString body, ByteString signature) {
    return Signatures.verify(publicKey, prefixed(body), signature);
  }
}
