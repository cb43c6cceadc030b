package io.muster.cli.internal.input;

import io.muster.ops.internal.text.Text;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.TypeConversionException;

/** Lengths of time and moments as the command line reads and prints them. */
public final class Times {
  private static final List<String> UNITS = List.of("d", "h", "m", "s", "ms");
  private static final long[] UNIT_MS = {86_400_000, 3_600_000, 60_000, 1_000, 1};
  private static final String PART = "(\\d{1,9}(?:\\.\\d{1,3})?)(ms|[dhms])";

  private Times() {}

  /** Reads {@code 500ms}, {@code 30s}, {@code 1h30m} or {@code 1.5d}. Only 0 needs no unit. */
  public static Duration parseDuration(String text) {
    if (!text.matches("0|(" + PART + "){1,5}")) {
      throw new TypeConversionException(
          Text.quoted(text) + " is not a length of time such as 500ms, 30s, 5m, 1h30m or 7d");
    }
    long totalMs = 0;
    for (Matcher part = Pattern.compile(PART).matcher(text); part.find(); ) {
      long unitMs = UNIT_MS[UNITS.indexOf(part.group(2))];
      totalMs += Math.round(Double.parseDouble(part.group(1)) * unitMs);
    }
    return Duration.ofMillis(totalMs);
  }

  /** Reads an ISO 8601 time. It must give its offset, since machines differ in their zones. */
  public static Instant parseInstant(String text) {
    try {
      return OffsetDateTime.parse(text).toInstant();
    } catch (DateTimeParseException e) {
      throw new TypeConversionException(
          Text.quoted(text) + " is not a time with an offset, such as 2030-01-31T09:00Z");
    }
  }

  /** Spells a length of time so that {@link #parseDuration} reads it back. */
  public static String duration(long ms) {
    StringBuilder text = new StringBuilder();
    long rest = ms;
    for (int i = 0; i < UNIT_MS.length; i++) {
      if (rest >= UNIT_MS[i]) text.append(rest / UNIT_MS[i]).append(UNITS.get(i));
      rest %= UNIT_MS[i];
    }
    return text.isEmpty() ? "0s" : text.toString();
  }

  /** Spells a moment in UTC, or nothing for 0, which in messages means that it is not set. */
  public static String moment(long epochMs) {
    return epochMs == 0 ? "" : Instant.ofEpochMilli(epochMs).toString();
  }
}
