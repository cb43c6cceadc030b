package io.muster.rules.internal.ucan;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.ops.internal.crypto.Sha256;
import java.util.Locale;
import java.util.regex.Pattern;
import org.bouncycastle.crypto.digests.Blake3Digest;
import org.bouncycastle.util.Arrays;
import org.bouncycastle.util.encoders.Base32;

/** Content ids of tokens: CIDv1 with the raw codec, in lower-case base32. */
final class Cid {
  private static final byte VERSION = 1;
  private static final byte RAW_CODEC = 0x55;
  private static final byte SHA2_256 = 0x12;
  private static final byte BLAKE3 = 0x1e;
  private static final int DIGEST_BYTES = 32;
  private static final Pattern FORM = Pattern.compile("bafk[a-z2-7]{55}");

  private Cid() {}

  static String sha256(String token) {
    return spell(SHA2_256, Sha256.of(token.getBytes(UTF_8)));
  }

  static String blake3(String token) {
    byte[] bytes = token.getBytes(UTF_8);
    byte[] hash = new byte[DIGEST_BYTES];
    Blake3Digest digest = new Blake3Digest();
    digest.update(bytes, 0, bytes.length);
    digest.doFinal(hash, 0);
    return spell(BLAKE3, hash);
  }

  static boolean isValid(String text) {
    return FORM.matcher(text).matches();
  }

  /** Returns whether the id is that of the token, under either hash. */
  static boolean names(String cid, String token) {
    return cid.equals(sha256(token)) || cid.equals(blake3(token));
  }

  private static String spell(byte hashCode, byte[] hash) {
    byte[] cid = Arrays.concatenate(new byte[] {VERSION, RAW_CODEC, hashCode, DIGEST_BYTES}, hash);
    return "b" + Base32.toBase32String(cid).replace("=", "").toLowerCase(Locale.ROOT);
  }
}
