package io.muster.ops.internal.text;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Lengths of time as people write them: {@code 1h30m}, {@code 1.5 hours}, {@code PT90M}, {@code
 * 01:30:00} or 0.
 */
public final class Durations {
  private static final List<String> UNITS = List.of("d", "h", "m", "s", "ms");
  private static final long[] UNIT_MS = {86_400_000, 3_600_000, 60_000, 1_000, 1};
  private static final int MOST_CHARS = 100;
  private static final BigDecimal MOST_MS = BigDecimal.TEN.pow(18);

  /** A number, its unit, and what joins it to the next. 1,500 could be either, so is no number. */
  private static final Pattern PART =
      Pattern.compile("(\\d*\\.\\d+|\\d+(?:,\\d{1,2})?) ?([a-z]+),? ?(?:and )?");

  private static final Pattern CLOCK = Pattern.compile("(\\d+):([0-5]\\d):([0-5]\\d(?:\\.\\d+)?)");

  /** Some tools read 6M as minutes, and others as months. */
  private static final Pattern MINUTES_OR_MONTHS = Pattern.compile("[+\\d., ]+M");

  private Durations() {}

  public static Optional<Duration> parse(String typed) {
    String plain = Text.plainlySpaced(typed);
    if (plain.length() > MOST_CHARS || MINUTES_OR_MONTHS.matcher(plain).matches()) {
      return Optional.empty();
    }
    String text = plain.toLowerCase(Locale.ROOT).replaceFirst("^\\+", "");
    if (text.matches("0+(\\.0+)?")) return Optional.of(Duration.ZERO);
    return sum(text.startsWith("p") ? isoInParts(text) : clockInParts(text));
  }

  public static String spell(long ms) {
    StringBuilder text = new StringBuilder();
    long rest = ms;
    for (int i = 0; i < UNIT_MS.length; i++) {
      if (rest >= UNIT_MS[i]) text.append(rest / UNIT_MS[i]).append(UNITS.get(i));
      rest %= UNIT_MS[i];
    }
    return text.isEmpty() ? "0s" : text.toString();
  }

  /** Months and years have no one length, so before the T only weeks and days are taken. */
  private static String isoInParts(String text) {
    return text.matches("p([\\d.,]+[wd])*(t([\\d.,]+[hms])+)?") ? text.replaceAll("[pt]", "") : "";
  }

  private static String clockInParts(String text) {
    Matcher clock = CLOCK.matcher(text);
    return clock.matches() ? clock.replaceFirst("$1h$2m$3s") : text;
  }

  private static Optional<Duration> sum(String parts) {
    BigDecimal totalMs = BigDecimal.ZERO;
    Matcher part = PART.matcher(parts);
    do {
      long unitMs = part.lookingAt() ? unitMs(part.group(2)) : 0;
      if (unitMs == 0) return Optional.empty();
      BigDecimal count = new BigDecimal(part.group(1).replace(',', '.'));
      totalMs =
          totalMs.add(count.multiply(BigDecimal.valueOf(unitMs)).setScale(0, RoundingMode.HALF_UP));
      part.region(part.end(), parts.length());
    } while (part.regionStart() < parts.length());
    if (totalMs.compareTo(MOST_MS) > 0) return Optional.empty();
    return Optional.of(Duration.ofMillis(totalMs.longValue()));
  }

  private static long unitMs(String word) {
    return switch (word) {
      case "ms", "msec", "msecs", "milli", "millis", "millisecond", "milliseconds" -> 1;
      case "s", "sec", "secs", "second", "seconds" -> 1_000;
      case "m", "min", "mins", "minute", "minutes" -> 60_000;
      case "h", "hr", "hrs", "hour", "hours" -> 3_600_000;
      case "d", "day", "days" -> 86_400_000;
      case "w", "wk", "wks", "week", "weeks" -> 604_800_000;
      default -> 0;
    };
  }
}
