package io.muster.cli.internal.input;

import io.muster.ops.internal.text.Durations;
import io.muster.ops.internal.text.Moments;
import io.muster.ops.internal.text.Text;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import picocli.CommandLine.TypeConversionException;

/** Lengths of time and moments as the command line reads and prints them. */
public final class Times {
  private Times() {}

  /** Reads {@code 500ms}, {@code 1h30m} or {@code 2 hours}. Only 0 needs no unit. */
  public static Duration parseDuration(String text) {
    return Durations.parse(text)
        .orElseThrow(
            () ->
                new TypeConversionException(
                    Text.quoted(text)
                        + " is not a length of time such as 500ms, 30s, 5min, 1h30m or 7d"));
  }

  /** Reads a moment. It must give its offset or zone, since machines differ in theirs. */
  public static Instant parseInstant(String text) {
    try {
      return Moments.parse(text);
    } catch (IllegalArgumentException e) {
      throw new TypeConversionException(e.getMessage());
    }
  }

  public static ZoneId parseZone(String text) {
    return Moments.zone(text)
        .orElseThrow(
            () ->
                new TypeConversionException(
                    Text.quoted(text) + " is not a time zone; use a name such as Europe/Berlin"));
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
