package io.muster.ops.internal.crypto;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.concurrent.Memo;
import io.muster.ops.internal.text.Text;
import java.math.BigInteger;
import org.jspecify.annotations.Nullable;

/** The {@code did:key} spelling of an Ed25519 public key. Spellings sort as their keys do. */
public final class Did {
  private static final String PREFIX = "did:key:z";
  private static final int LENGTH = 56;
  private static final int KEY_BYTES = 32;
  private static final ByteString MULTICODEC = ByteString.fromHex("ed01");
  private static final String BASE58 = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
  private static final BigInteger RADIX = BigInteger.valueOf(58);
  private static final Memo<ByteString, String> SPELLINGS =
      new Memo<>(Signatures.KEYS_KEPT, Did::spell);

  private Did() {}

  public static String of(ByteString publicKey) {
    return SPELLINGS.get(publicKey);
  }

  public static boolean isValid(String did) {
    return decode(did) != null;
  }

  /** Returns the public key, or throws {@link IllegalArgumentException} if the text has none. */
  public static ByteString publicKey(String did) {
    ByteString key = decode(did);
    if (key == null) {
      throw new IllegalArgumentException(
          Text.quoted(did) + " is not an Ed25519 did:key; those start with did:key:z6Mk");
    }
    return key;
  }

  private static String spell(ByteString publicKey) {
    StringBuilder digits = new StringBuilder();
    BigInteger rest = new BigInteger(1, MULTICODEC.concat(publicKey).toByteArray());
    while (rest.signum() > 0) {
      BigInteger[] quotientAndDigit = rest.divideAndRemainder(RADIX);
      digits.append(BASE58.charAt(quotientAndDigit[1].intValue()));
      rest = quotientAndDigit[0];
    }
    return PREFIX + digits.reverse();
  }

  private static @Nullable ByteString decode(String did) {
    if (did.length() != LENGTH || !did.startsWith(PREFIX)) return null;
    BigInteger number = BigInteger.ZERO;
    for (int i = PREFIX.length(); i < LENGTH; i++) {
      int digit = BASE58.indexOf(did.charAt(i));
      if (digit < 0) return null;
      number = number.multiply(RADIX).add(BigInteger.valueOf(digit));
    }
    if (number.bitLength() != (MULTICODEC.size() + KEY_BYTES) * Byte.SIZE) return null;
    ByteString unsigned = ByteString.copyFrom(number.toByteArray()).substring(1);
    return unsigned.startsWith(MULTICODEC) ? unsigned.substring(MULTICODEC.size()) : null;
  }
}
