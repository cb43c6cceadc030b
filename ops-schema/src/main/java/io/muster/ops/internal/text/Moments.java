package io.muster.ops.internal.text;

import static io.muster.ops.internal.text.Text.quoted;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.Month;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoField;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Moments as people and programs write them. This machine's time zone is never assumed. */
public final class Moments {
  /** The year comes first, with or without marks between the parts. The rest names the zone. */
  private static final Pattern DATE_AND_TIME =
      Pattern.compile(
          "(?i)(?<year>\\d{4})[-/.]?(?<month>\\d\\d|\\d(?=[-/.]))[-/.]?(?<day>\\d\\d?)(?![-\\d])"
              + "(?:(?:[T_]|,? )(?<hour>\\d\\d?)(?::?(?<minute>\\d\\d)"
              + "(?::?(?<second>\\d\\d)(?:[.,](?<fraction>\\d{1,9}))?)?)?"
              + "(?: ?(?<half>[ap])m\\b)?)? ?(?<zone>.*)");

  /** As spreadsheets rewrite dates: 31.01.2030, 1/31/2030, 31-Jan-2030 or January 31, 2030. */
  private static final Pattern YEAR_LAST =
      Pattern.compile(
          "(?i)(?<first>\\d\\d?|[a-z]{3,9})(?<mark>[-/. ])(?<second>\\d\\d?|[a-z]{3,9}),?\\k<mark>(?<year>\\d{4})(?<rest>\\D.*|)");

  /** An offset settles the matter, so a name that programs print after it is passed over. */
  private static final Pattern OFFSET =
      Pattern.compile(
          "(?i)(?:UTC|GMT)? ?(?<sign>[-+])(?<hours>\\d\\d?)(?::?(?<minutes>\\d\\d))?"
              + "(?: ?\\[.+]| \\(.+\\)| [a-z]{3,5})?");

  private static final Pattern EPOCH_SECONDS = Pattern.compile("@\\d{1,11}|\\d{10}");
  private static final Pattern EPOCH_MILLIS = Pattern.compile("\\d{13}");

  /** ISO 8601, the form of mail and HTTP, and what {@code date -u} prints. */
  private static final List<DateTimeFormatter> STANDARD =
      List.of(
          DateTimeFormatter.ISO_ZONED_DATE_TIME,
          DateTimeFormatter.RFC_1123_DATE_TIME,
          DateTimeFormatter.ofPattern("EEE MMM d HH:mm:ss 'UTC' yyyy", Locale.US)
              .withZone(ZoneOffset.UTC));

  private Moments() {}

  /** Reads a moment that gives its offset or zone. */
  public static Instant parse(String typed) {
    return parse(
        typed,
        () -> {
          throw new IllegalArgumentException(
              quoted(typed) + " has no offset; end it with one such as Z, +01:00 or Europe/Berlin");
        });
  }

  /**
   * Reads a moment, and asks for a zone only if it gives none.
   *
   * @throws IllegalArgumentException with words for the user
   */
  public static Instant parse(String typed, Supplier<ZoneId> otherwise) {
    String text = Text.plainlySpaced(typed);
    if (EPOCH_MILLIS.matcher(text).matches()) return Instant.ofEpochMilli(Long.parseLong(text));
    if (EPOCH_SECONDS.matcher(text).matches()) {
      return Instant.ofEpochSecond(Long.parseLong(text.replace("@", "")));
    }
    for (DateTimeFormatter format : STANDARD) {
      try {
        return format.parse(text, Instant::from);
      } catch (DateTimeException inAnotherForm) {
        // The next form is tried.
      }
    }
    Matcher parts = DATE_AND_TIME.matcher(withYearFirst(text));
    if (!parts.matches()) throw notAMoment(typed);
    try {
      LocalDateTime local =
          LocalDate.of(number(parts, "year"), number(parts, "month"), number(parts, "day"))
              .atTime(timeOfDay(parts));
      String named = parts.group("zone");
      ZoneId zone = named.isEmpty() ? otherwise.get() : zoneAfter(typed, named);
      List<ZoneOffset> offsets = zone.getRules().getValidOffsets(local);
      if (offsets.size() == 1) return local.toInstant(offsets.get(0));
      throw new IllegalArgumentException(
          "%s is skipped or repeated as the clocks of %s change; give an offset such as +01:00"
              .formatted(quoted(typed), zone));
    } catch (DateTimeException e) {
      throw notAMoment(typed);
    }
  }

  /** Finds a time zone by its name in any case, or by its offset. */
  public static Optional<ZoneId> zone(String typed) {
    String text = Text.plainlySpaced(typed);
    try {
      return Optional.of(ZoneId.of(text));
    } catch (DateTimeException spelledOtherwise) {
      if (text.equalsIgnoreCase("Z")) return Optional.of(ZoneOffset.UTC);
      return ZoneId.getAvailableZoneIds().stream()
          .filter(text.replace(' ', '_')::equalsIgnoreCase)
          .findFirst()
          .map(ZoneId::of)
          .or(() -> offset(text));
    }
  }

  /** Leaves the text as it is unless the day can be told from the month. */
  private static String withYearFirst(String text) {
    Matcher date = YEAR_LAST.matcher(text);
    if (!date.matches()) return text;
    String first = date.group("first");
    String second = date.group("second");
    // Whoever writes dots puts the day first.
    boolean dayFirst =
        date.group("mark").equals(".")
            || first.equals(second)
            || !mayBeMonth(first)
            || isName(second);
    boolean monthFirst = !mayBeMonth(second) || isName(first);
    if (!dayFirst && !monthFirst) return text;
    return String.join(
            "-",
            date.group("year"),
            "" + month(dayFirst ? second : first),
            dayFirst ? first : second)
        + date.group("rest");
  }

  private static boolean isName(String part) {
    return Character.isLetter(part.charAt(0));
  }

  private static boolean mayBeMonth(String part) {
    return month(part) <= Month.DECEMBER.getValue();
  }

  /** Returns 0, which no date has, for an unknown name. */
  private static int month(String part) {
    if (!isName(part)) return Integer.parseInt(part);
    return Stream.of(Month.values())
        .filter(month -> month.name().startsWith(part.toUpperCase(Locale.ROOT)))
        .mapToInt(Month::getValue)
        .findFirst()
        .orElse(0);
  }

  /** An abbreviation is refused: CST names three zones, and CET is often written in summer. */
  private static ZoneId zoneAfter(String typed, String named) {
    boolean certain = named.contains("/") || named.matches("(?i)Z|UTC|GMT");
    return offset(named)
        .or(() -> certain ? zone(named) : Optional.empty())
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "%s ends in %s, which names no one zone; use Z, +01:00, Europe/Berlin or the like"
                        .formatted(quoted(typed), quoted(named))));
  }

  private static Optional<ZoneId> offset(String text) {
    Matcher parts = OFFSET.matcher(text);
    if (!parts.matches()) return Optional.empty();
    int sign = parts.group("sign").equals("-") ? -1 : 1;
    try {
      return Optional.of(
          ZoneOffset.ofHoursMinutes(
              sign * number(parts, "hours"), sign * number(parts, "minutes")));
    } catch (DateTimeException outOfRange) {
      return Optional.empty();
    }
  }

  private static LocalTime timeOfDay(Matcher parts) {
    int hour = number(parts, "hour");
    String half = parts.group("half");
    if (half != null) {
      ChronoField.CLOCK_HOUR_OF_AMPM.checkValidValue(hour);
      hour = hour % 12 + (half.equalsIgnoreCase("p") ? 12 : 0);
    }
    String fraction = Objects.requireNonNullElse(parts.group("fraction"), "");
    int nanos = Integer.parseInt(fraction + "0".repeat(9 - fraction.length()));
    return LocalTime.of(hour, number(parts, "minute"), number(parts, "second"), nanos);
  }

  private static int number(Matcher parts, String name) {
    String digits = parts.group(name);
    return digits == null ? 0 : Integer.parseInt(digits);
  }

  private static IllegalArgumentException notAMoment(String typed) {
    return new IllegalArgumentException(
        quoted(typed)
            + " is not a date and time that has one meaning; write the year first, as in 2030-01-31 09:00+01:00");
  }
}
