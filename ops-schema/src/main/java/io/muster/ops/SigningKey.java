package io.muster.ops;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.crypto.Did;
import io.muster.ops.internal.crypto.KeyFile;
import java.io.IOException;
import java.nio.file.Path;
import java.security.SecureRandom;
import org.bouncycastle.math.ec.rfc8032.Ed25519;

/** An Ed25519 key pair. It is immutable, and never prints its secret. */
public final class SigningKey {
  private static final SecureRandom RANDOM = new SecureRandom();

  private final byte[] seed;
  private final byte[] publicKey = new byte[Ed25519.PUBLIC_KEY_SIZE];
  private final String did;

  private SigningKey(byte[] seed) {
    this.seed = seed;
    Ed25519.generatePublicKey(seed, 0, publicKey, 0);
    this.did = Did.of(publicKey());
  }

  /** Returns a new random key. */
  public static SigningKey generate() {
    byte[] seed = new byte[Ed25519.SECRET_KEY_SIZE];
    RANDOM.nextBytes(seed);
    return new SigningKey(seed);
  }

  /** Returns the key with this 32-byte secret, as RFC 8032 defines it. */
  public static SigningKey fromSeed(byte[] seed) {
    if (seed.length != Ed25519.SECRET_KEY_SIZE) {
      throw new IllegalArgumentException("an Ed25519 seed has 32 bytes, not " + seed.length);
    }
    return new SigningKey(seed.clone());
  }

  /** Reads a key file, such as one that {@code muster key new} wrote. */
  public static SigningKey load(Path file) throws IOException {
    return new SigningKey(KeyFile.read(file));
  }

  /** Writes the key to a new file that only its owner can read. It never overwrites one. */
  public void save(Path file) throws IOException {
    KeyFile.write(file, seed);
  }

  /** Returns the key's identity, such as {@code did:key:z6Mk...}. */
  public String did() {
    return did;
  }

  /** Returns the 32-byte public key. */
  public ByteString publicKey() {
    return ByteString.copyFrom(publicKey);
  }

  /** Returns the 64-byte signature of a message. */
  public byte[] sign(byte[] message) {
    byte[] signature = new byte[Ed25519.SIGNATURE_SIZE];
    Ed25519.sign(seed, 0, publicKey, 0, message, 0, message.length, signature, 0);
    return signature;
  }

  @Override
  public String toString() {
    return did;
  }
}
