package io.muster.ops.internal.crypto;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.concurrent.Memo;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.Provider;
import java.security.PublicKey;
import java.security.Signature;
import java.security.spec.X509EncodedKeySpec;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Ed25519 verification by the Amazon Corretto Crypto Provider, which is never installed. */
final class NativeVerifier {
  private static final String PACKAGE = "com.amazon.corretto.crypto.provider.";
  private static final String ALGORITHM = "Ed25519";
  private static final ByteString X509_PREFIX = ByteString.fromHex("302a300506032b6570032100");
  private static final ThreadLocal<@Nullable Signature> ENGINES = new ThreadLocal<>();

  private final Provider provider;
  private final Memo<ByteString, Optional<PublicKey>> keys =
      new Memo<>(Signatures.KEYS_KEPT, this::decode);

  private NativeVerifier(Provider provider) {
    this.provider = provider;
  }

  /**
   * Returns nothing if the provider is not on the class path, or has no library for this machine.
   */
  static Optional<NativeVerifier> load() {
    System.setProperty(PACKAGE + "registerEdKeyFactory", "true");
    try {
      Class<?> type = Class.forName(PACKAGE + "AmazonCorrettoCryptoProvider");
      Provider provider = (Provider) type.getField("INSTANCE").get(null);
      KeyFactory.getInstance(ALGORITHM, provider);
      return Optional.of(new NativeVerifier(provider));
    } catch (ReflectiveOperationException | GeneralSecurityException | LinkageError absent) {
      return Optional.empty();
    }
  }

  /** Any failure is a refusal, since the caller has another verifier to ask. */
  boolean accepts(ByteString publicKey, byte[] message, byte[] signature) {
    Optional<PublicKey> key = keys.get(publicKey);
    if (key.isEmpty()) return false;
    try {
      Signature engine = ENGINES.get();
      if (engine == null) {
        engine = Signature.getInstance(ALGORITHM, provider);
        ENGINES.set(engine);
      }
      engine.initVerify(key.get());
      engine.update(message);
      return engine.verify(signature);
    } catch (GeneralSecurityException | RuntimeException e) {
      return false;
    }
  }

  private Optional<PublicKey> decode(ByteString publicKey) {
    try {
      X509EncodedKeySpec encoded =
          new X509EncodedKeySpec(X509_PREFIX.concat(publicKey).toByteArray());
      return Optional.of(KeyFactory.getInstance(ALGORITHM, provider).generatePublic(encoded));
    } catch (GeneralSecurityException | RuntimeException e) {
      return Optional.empty();
    }
  }
}
