package io.muster.cli.internal.input;

import io.muster.ops.internal.text.Durations;
import io.muster.ops.internal.text.Text;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import picocli.CommandLine.TypeConversionException;

/** Lengths of time and moments as the command line reads and prints them. */
public final class Times {
  private Times() {}

  /** Reads {@code 500ms}, {@code 30s}, {@code 1h30m} or {@code 1.5d}. Only 0 needs no unit. */
  public static Duration parseDuration(String text) {
    return Durations.parse(text)
        .orElseThrow(
            () ->
                new TypeConversionException(
                    Text.quoted(text)
                        + " is not a length of time such as 500ms, 30s, 5m, 1h30m or 7d"));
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
    return Durations.spell(ms);
  }

  /** Spells a moment in UTC, or nothing for 0, which in messages means that it is not set. */
  public static String moment(long epochMs) {
    return epochMs == 0 ? "" : Instant.ofEpochMilli(epochMs).toString();
  }
}
