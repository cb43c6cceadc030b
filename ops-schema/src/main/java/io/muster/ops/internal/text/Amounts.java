package io.muster.ops.internal.text;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Whole numbers and sizes as people write them. */
public final class Amounts {
  private static final int MOST_CHARS = 60;

  /** This is a thousand in half of the world, and one in the other half. */
  private static final Pattern POINT_OR_GROUP = Pattern.compile("[+-]?[1-9]\\d{0,2}\\.\\d{3}");

  /** Digits in threes, with the same mark between them all. */
  private static final Pattern GROUPED =
      Pattern.compile("[+-]?[1-9]\\d{0,2}([, '])\\d{3}(\\1\\d{3})*(\\.\\d+)?");

  private static final Pattern SIZE = Pattern.compile("(.*\\d) ?(?:([kmgt])i?b?|b|bytes?)?");

  private Amounts() {}

  /** Reads {@code 7}, {@code 7.0}, {@code 7,000}, {@code 7_000}, {@code 7e3} or {@code 7k}. */
  public static Optional<Long> wholeNumber(String typed) {
    String text = Text.plainlySpaced(typed);
    if (text.endsWith("k") || text.endsWith("K")) {
      return decimal(text.substring(0, text.length() - 1))
          .map(n -> n.scaleByPowerOfTen(3))
          .flatMap(Amounts::exact);
    }
    return decimal(text).flatMap(Amounts::exact);
  }

  /** Reads {@code 4096}, {@code 64MiB}, {@code 64m} or {@code 1.5 GB}. Every K is 1,024. */
  public static Optional<Long> bytes(String typed) {
    Matcher size = SIZE.matcher(Text.plainlySpaced(typed).toLowerCase(Locale.ROOT));
    if (!size.matches()) return Optional.empty();
    if (size.group(2) == null) return decimal(size.group(1)).flatMap(Amounts::exact);
    BigDecimal unit = BigDecimal.valueOf(1024).pow("kmgt".indexOf(size.group(2)) + 1);
    return decimal(size.group(1))
        .flatMap(count -> exact(count.multiply(unit).setScale(0, RoundingMode.HALF_UP)));
  }

  private static Optional<BigDecimal> decimal(String text) {
    if (text.length() > MOST_CHARS || POINT_OR_GROUP.matcher(text).matches())
      return Optional.empty();
    String digits =
        GROUPED.matcher(text).matches() ? text.replaceAll("[, ']", "") : text.replace(',', '.');
    // A long exponent would cost time and memory, and no amount needs one.
    if (digits.matches(".*[eE][+-]?+.{4,}")) return Optional.empty();
    try {
      return Optional.of(new BigDecimal(digits.replaceAll("(?<=\\d)_(?=\\d)", "")));
    } catch (NumberFormatException e) {
      return Optional.empty();
    }
  }

  private static Optional<Long> exact(BigDecimal number) {
    try {
      return Optional.of(number.longValueExact());
    } catch (ArithmeticException e) {
      return Optional.empty();
    }
  }
}
