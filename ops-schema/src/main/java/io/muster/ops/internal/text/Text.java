package io.muster.ops.internal.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Comparator;
import java.util.regex.Pattern;

/** Measuring, cutting, ordering and quoting users' text, always by its UTF-8 bytes. */
public final class Text {
  /** The order of UTF-8 bytes. Java's own order of strings differs beyond U+FFFF. */
  public static final Comparator<String> UTF8_ORDER = Text::compareCodePoints;

  private static final int QUOTED_BYTES = 255;
  private static final Pattern SPACES = Pattern.compile("\\h+");

  private Text() {}

  /** Returns whether the text takes at most that many bytes. */
  public static boolean fits(String text, int maxBytes) {
    return text.length() * 3L <= maxBytes || text.getBytes(UTF_8).length <= maxBytes;
  }

  /** Returns the longest start of the text that fits and ends on a character boundary. */
  public static String cut(String text, int maxBytes) {
    if (fits(text, maxBytes)) return text;
    byte[] bytes = text.getBytes(UTF_8);
    int end = maxBytes;
    while ((bytes[end] & 0xc0) == 0x80) end--;
    return new String(bytes, 0, end, UTF_8);
  }

  /** Returns the longest end of the text that fits and starts on a character boundary. */
  public static String end(String text, int maxBytes) {
    if (fits(text, maxBytes)) return text;
    byte[] bytes = text.getBytes(UTF_8);
    int start = bytes.length - maxBytes;
    while (start < bytes.length && (bytes[start] & 0xc0) == 0x80) start++;
    return new String(bytes, start, bytes.length - start, UTF_8);
  }

  /** Returns the text if it fits, and otherwise its two ends with a mark between them. */
  public static String cutMiddle(String text, int maxBytes) {
    if (fits(text, maxBytes)) return text;
    String start = cut(text, maxBytes / 2) + " [...] ";
    return start + end(text, maxBytes - start.getBytes(UTF_8).length);
  }

  /** Returns the text in quotes for a message, cut short if it is longer than any valid name. */
  public static String quoted(String text) {
    return '"' + (fits(text, QUOTED_BYTES) ? text : cut(text, QUOTED_BYTES) + "...") + '"';
  }

  /** Returns the text without the blanks at its ends, those that do not show among them. */
  public static String trimmed(String text) {
    int start = 0;
    int end = text.length();
    while (start < end && isBlank(text.charAt(start))) start++;
    while (start < end && isBlank(text.charAt(end - 1))) end--;
    return text.substring(start, end);
  }

  /** Returns a typed value with plain single spaces, and a hyphen for a typeset minus. */
  static String plainlySpaced(String text) {
    return SPACES.matcher(trimmed(text)).replaceAll(" ").replace('\u2212', '-');
  }

  static boolean isBlank(char c) {
    return Character.isWhitespace(c) || Character.isSpaceChar(c) || c == 0x200b || c == 0xfeff;
  }

  private static int compareCodePoints(String a, String b) {
    int shared = Math.min(a.length(), b.length());
    int at = 0;
    while (at < shared && a.charAt(at) == b.charAt(at)) at++;
    if (at == shared) return Integer.compare(a.length(), b.length());
    // The first difference may be in the second half of a surrogate pair.
    int inPair = at == 0 ? 0 : Integer.compare(a.codePointAt(at - 1), b.codePointAt(at - 1));
    return inPair != 0 ? inPair : Integer.compare(a.codePointAt(at), b.codePointAt(at));
  }
}
