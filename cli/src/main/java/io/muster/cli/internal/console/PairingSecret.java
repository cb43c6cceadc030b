package io.muster.cli.internal.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.proto.Pairing;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.HexFormat;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/**
 * What a link shares with the browser that opens it, and with nobody else. It signs no op: it only
 * lets the command tell that browser's key from any other that the service might name.
 */
final class PairingSecret {
  private static final String MAC = "HmacSHA256";
  private static final int ID_BYTES = 16;

  private final byte[] secret = new byte[32];

  PairingSecret() {
    new SecureRandom().nextBytes(secret);
  }

  String text() {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(secret);
  }

  /** Returns the name under which the service knows the pairing. */
  String id() {
    return HexFormat.of().formatHex(mac("muster.pairing.id.v1"), 0, ID_BYTES);
  }

  boolean proves(Pairing offer, String groupId) {
    byte[] expected = mac("muster.pairing.v1\0" + groupId + offer.getKey());
    return MessageDigest.isEqual(expected, offer.getProof().toByteArray());
  }

  private byte[] mac(String text) {
    try {
      Mac mac = Mac.getInstance(MAC);
      mac.init(new SecretKeySpec(secret, MAC));
      return mac.doFinal(text.getBytes(UTF_8));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JVM has " + MAC, e);
    }
  }
}
