package io.muster.ops.internal.crypto;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.concurrent.Memo;
import java.util.Optional;
import org.bouncycastle.math.ec.rfc8032.Ed25519;

/**
 * Ed25519 verification. Libraries disagree on odd signatures; Bouncy Castle's answer is ours.
 *
 * <p>It checks the equation multiplied by the cofactor, and the native library checks it as it is.
 * So, for a key that Bouncy Castle allows, whatever the native library accepts is good. What that
 * refuses goes to Bouncy Castle, and no answer depends on the platform.
 */
public final class Signatures {
  /** Enough for the largest fleet that one instance serves. */
  static final int KEYS_KEPT = 16_384;

  private static final Memo<ByteString, Optional<Ed25519.PublicPoint>> POINTS =
      new Memo<>(
          KEYS_KEPT,
          key -> Optional.ofNullable(Ed25519.validatePublicKeyPartialExport(key.toByteArray(), 0)));

  private static volatile Optional<NativeVerifier> shortcut = Optional.empty();

  private Signatures() {}

  /**
   * Makes later checks about twice as fast where the native library loads, and returns whether it
   * did. Loading costs as much as some thousands of checks.
   */
  public static synchronized boolean accelerate() {
    if (shortcut.isEmpty()) shortcut = NativeVerifier.load();
    return shortcut.isPresent();
  }

  public static boolean verify(ByteString publicKey, byte[] message, ByteString signature) {
    if (publicKey.size() != Ed25519.PUBLIC_KEY_SIZE) return false;
    if (signature.size() != Ed25519.SIGNATURE_SIZE) return false;
    Optional<Ed25519.PublicPoint> point = POINTS.get(publicKey);
    if (point.isEmpty()) return false;
    byte[] bytes = signature.toByteArray();
    return shortcut.filter(fast -> fast.accepts(publicKey, message, bytes)).isPresent()
        || Ed25519.verify(bytes, 0, point.get(), message, 0, message.length);
  }
}
