package io.muster.server.internal.read;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.crypto.Domain;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.text.Hex;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.Base64;
import java.util.Set;
import java.util.stream.Collectors;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/**
 * Encrypts positions with AES-GCM, under a key that every instance derives from the service's. All
 * sealed positions have one length, and no two are equal.
 */
final class TokenSeal {
  /** More than the longest position, which holds three names of 255 bytes. */
  private static final int PADDED_BYTES = 1_024;

  private static final int NONCE_BYTES = 12;
  private static final int TAG_BYTES = 16;

  private final SecureRandom random = new SecureRandom();
  private final SecretKeySpec key;
  private final String keyId;
  private final Set<String> trustedKeyIds;

  TokenSeal(SigningKey serviceKey, Set<String> trustedDids) {
    // Ed25519 signs deterministically, and the service signs nothing else in this domain.
    ByteString secret = Domain.PAGE_TOKEN.sign(serviceKey, ByteString.EMPTY);
    this.key = new SecretKeySpec(Sha256.of(secret.toByteArray()), "AES");
    this.keyId = idOf(serviceKey.did());
    this.trustedKeyIds = trustedDids.stream().map(TokenSeal::idOf).collect(Collectors.toSet());
  }

  String keyId() {
    return keyId;
  }

  boolean trusts(String keyId) {
    return trustedKeyIds.contains(keyId);
  }

  String close(byte[] position, String purpose) {
    byte[] nonce = new byte[NONCE_BYTES];
    random.nextBytes(nonce);
    ByteBuffer padded = ByteBuffer.allocate(PADDED_BYTES).putInt(position.length).put(position);
    byte[] sealed = Arrays.copyOf(nonce, NONCE_BYTES + PADDED_BYTES + TAG_BYTES);
    byte[] body = run(Cipher.ENCRYPT_MODE, nonce, purpose, padded.array());
    System.arraycopy(body, 0, sealed, NONCE_BYTES, body.length);
    return Base64.getUrlEncoder().withoutPadding().encodeToString(sealed);
  }

  /** Throws {@link IllegalArgumentException} unless this key sealed the text for that purpose. */
  byte[] open(String text, String purpose) {
    byte[] sealed = Base64.getUrlDecoder().decode(text);
    if (sealed.length != NONCE_BYTES + PADDED_BYTES + TAG_BYTES) {
      throw new IllegalArgumentException("a sealed position has another length");
    }
    byte[] nonce = Arrays.copyOf(sealed, NONCE_BYTES);
    byte[] body = Arrays.copyOfRange(sealed, NONCE_BYTES, sealed.length);
    ByteBuffer padded = ByteBuffer.wrap(run(Cipher.DECRYPT_MODE, nonce, purpose, body));
    byte[] position = new byte[padded.getInt()];
    padded.get(position);
    return position;
  }

  private byte[] run(int mode, byte[] nonce, String purpose, byte[] input) {
    try {
      Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
      cipher.init(mode, key, new GCMParameterSpec(TAG_BYTES * Byte.SIZE, nonce));
      cipher.updateAAD(purpose.getBytes(UTF_8));
      return cipher.doFinal(input);
    } catch (AEADBadTagException e) {
      throw new IllegalArgumentException("the position was not sealed for this purpose", e);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JDK has AES-GCM", e);
    }
  }

  private static String idOf(String did) {
    return Hex.of(Arrays.copyOf(Sha256.of(did.getBytes(UTF_8)), 4));
  }
}
