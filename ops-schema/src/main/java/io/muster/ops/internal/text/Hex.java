package io.muster.ops.internal.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.protobuf.ByteString;
import java.util.HexFormat;

/** Lower-case hexadecimal, the one spelling of ids and hashes. */
public final class Hex {
  private static final byte[] DIGITS = "0123456789abcdef".getBytes(ISO_8859_1);

  private Hex() {}

  public static String of(byte[] bytes) {
    byte[] text = new byte[bytes.length * 2];
    for (int i = 0; i < bytes.length; i++) {
      text[2 * i] = DIGITS[(bytes[i] >> 4) & 0xf];
      text[2 * i + 1] = DIGITS[bytes[i] & 0xf];
    }
    return new String(text, ISO_8859_1);
  }

  public static String of(ByteString bytes) {
    return of(bytes.toByteArray());
  }

  public static byte[] parse(String text) {
    return HexFormat.of().parseHex(text);
  }

  /** Returns whether the text is the spelling of exactly that many bytes. */
  public static boolean spells(String text, int bytes) {
    if (text.length() != bytes * 2) return false;
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if ((c < '0' || c > '9') && (c < 'a' || c > 'f')) return false;
    }
    return true;
  }
}
