package io.muster.rules.internal.cron;

import static io.muster.rules.internal.cron.CronField.DAY;
import static io.muster.rules.internal.cron.CronField.HOUR;
import static io.muster.rules.internal.cron.CronField.MINUTE;
import static io.muster.rules.internal.cron.CronField.MONTH;
import static io.muster.rules.internal.cron.CronField.SECOND;
import static io.muster.rules.internal.cron.CronField.WEEKDAY;
import static io.muster.rules.internal.cron.CronField.YEAR;

import io.muster.proto.Outcome;
import io.muster.rules.internal.refusal.Refusal;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.Month;
import java.time.ZoneOffset;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An expression as crontab, Quartz or Spring would have it. A search takes one step for each month,
 * and ends within the 40 years in which every date comes round, or with the last year named.
 */
final class CronExpression implements LocalRuns {
  private static final int FEWEST_FIELDS = 5;
  private static final Pattern SPACES = Pattern.compile("[\\s\\h]+");
  private static final Map<String, String> NICKNAMES =
      Map.of(
          "@YEARLY", "0 0 1 1 *",
          "@ANNUALLY", "0 0 1 1 *",
          "@MONTHLY", "0 0 1 * *",
          "@WEEKLY", "0 0 * * 0",
          "@DAILY", "0 0 * * *",
          "@MIDNIGHT", "0 0 * * *",
          "@HOURLY", "0 * * * *");

  private final Map<CronField, String> fields;
  private final BitSet seconds;
  private final BitSet minutes;
  private final BitSet hours;
  private final CronDays days;
  private final BitSet months;
  private final @Nullable BitSet years;
  private final boolean hasADate;

  private CronExpression(String text) {
    this.fields = fields(text);
    this.seconds = SECOND.values(fields.getOrDefault(SECOND, "0"));
    this.minutes = MINUTE.values(field(MINUTE));
    this.hours = HOUR.values(field(HOUR));
    this.days = new CronDays(field(DAY), field(WEEKDAY));
    this.months = MONTH.values(field(MONTH));
    this.years = field(YEAR).equals("*") ? null : YEAR.values(field(YEAR));
    this.hasADate = months.stream().mapToObj(Month::of).anyMatch(days::everFallIn);
  }

  /** Reads one expression, or several with {@code ||} between them. */
  static List<CronExpression> allIn(String text) {
    return Stream.of(text.split("\\|\\|", -1)).map(CronExpression::new).toList();
  }

  @Override
  public long nextMs(long afterMs, long untilMs) {
    if (!hasADate) return 0;
    LocalDateTime from =
        LocalDateTime.ofEpochSecond(Math.floorDiv(afterMs, 1_000) + 1, 0, ZoneOffset.UTC);
    LocalDate today = from.toLocalDate();
    LocalTime laterToday = firstTime(from.toLocalTime());
    long daysLeft = -1L << (today.getDayOfMonth() + (laterToday == null ? 1 : 0));
    for (LocalDate month = today.withDayOfMonth(1); ; month = month.plusMonths(1)) {
      if (years != null && month.getYear() >= years.length()) return 0;
      if (epochMs(month.atStartOfDay()) >= untilMs) return untilMs;
      long found = runsIn(month) ? days.in(month) & daysLeft : 0;
      if (found != 0) {
        LocalDate day = month.withDayOfMonth(Long.numberOfTrailingZeros(found));
        return epochMs(
            day.atTime(laterToday != null && day.equals(today) ? laterToday : earliest()));
      }
      daysLeft = -1L;
    }
  }

  /** Returns a field as it was written, or a star if it was left out. */
  String field(CronField field) {
    return fields.getOrDefault(field, "*");
  }

  /** Names the field that leaves an expression without a next run. */
  Outcome whyNoRun() {
    return hasADate
        ? Refusal.CRON_YEARS_OVER.of(field(YEAR))
        : Refusal.CRON_DAY_NEVER_COMES.of(field(DAY), field(MONTH));
  }

  /** Spells the same runs in the syntax of version 1, if that can say them. */
  Optional<String> inFirstSyntax() {
    if (years != null || !days.arePlain()) return Optional.empty();
    StringJoiner plain = new StringJoiner(" ");
    fields.forEach(
        (field, text) -> {
          if (field != YEAR) plain.add(field.plainly(text));
        });
    return Optional.of(plain.toString());
  }

  private boolean runsIn(LocalDate month) {
    return months.get(month.getMonthValue()) && (years == null || years.get(month.getYear()));
  }

  private LocalTime earliest() {
    return LocalTime.of(hours.nextSetBit(0), minutes.nextSetBit(0), seconds.nextSetBit(0));
  }

  /** Returns the first time of day from {@code from} on, if the day has one. */
  private @Nullable LocalTime firstTime(LocalTime from) {
    if (hours.get(from.getHour())) {
      int second = seconds.nextSetBit(from.getSecond());
      if (minutes.get(from.getMinute()) && second >= 0) return from.withSecond(second);
      int minute = minutes.nextSetBit(from.getMinute() + 1);
      if (minute >= 0) return earliest().withHour(from.getHour()).withMinute(minute);
    }
    int hour = hours.nextSetBit(from.getHour() + 1);
    return hour < 0 ? null : earliest().withHour(hour);
  }

  private static long epochMs(LocalDateTime local) {
    return local.toEpochSecond(ZoneOffset.UTC) * 1_000;
  }

  private static Map<CronField, String> fields(String text) {
    String tidy = SPACES.matcher(text).replaceAll(" ").trim();
    String upper = tidy.toUpperCase(Locale.ROOT);
    if (upper.startsWith("@") && !NICKNAMES.containsKey(upper)) {
      throw new CronException(Refusal.CRON_NICKNAME_UNKNOWN.of(tidy));
    }
    List<String> words = List.of(NICKNAMES.getOrDefault(upper, upper).split(" ", -1));
    CronField[] all = CronField.values();
    if (words.size() < FEWEST_FIELDS || words.size() > all.length) {
      throw new CronException(Refusal.CRON_FIELD_COUNT.of(tidy));
    }
    int first = words.size() == FEWEST_FIELDS ? 1 : 0;
    Map<CronField, String> fields = new EnumMap<>(CronField.class);
    for (int at = 0; at < words.size(); at++) fields.put(all[first + at], words.get(at));
    return fields;
  }
}
