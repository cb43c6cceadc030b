package io.muster.ops.internal.crypto;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** SHA-256. */
public final class Sha256 {
  public static final int BYTES = 32;

  private static final ThreadLocal<MessageDigest> SHARED = ThreadLocal.withInitial(Sha256::digest);

  private Sha256() {}

  /** Returns the hash of the parts laid end to end. */
  public static byte[] of(byte[]... parts) {
    MessageDigest digest = SHARED.get();
    for (byte[] part : parts) digest.update(part);
    return digest.digest();
  }

  /** Returns a new digest, for input that arrives in pieces. */
  public static MessageDigest digest() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has SHA-256", e);
    }
  }
}
