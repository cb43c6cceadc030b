package io.muster.rules.internal.cron;

import static io.muster.rules.internal.cron.CronField.DAY;
import static io.muster.rules.internal.cron.CronField.DAYS_OF_A_WEEK;
import static io.muster.rules.internal.cron.CronField.WEEKDAY;

import java.time.LocalDate;
import java.time.Month;
import java.util.BitSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The days that an expression's two day fields name. A month's length and its first weekday decide
 * them, so they are worked out once for each such shape, as one bit for each day.
 */
final class CronDays {
  private static final int SHORTEST_MONTH = 28;
  private static final int LONGEST_MONTH = 31;
  private static final int SUNDAY = 0;
  private static final int SATURDAY = 6;

  /** L, L-2, LW, L-2W or 15W. */
  private static final Pattern MOVING_DATE =
      Pattern.compile("(?:L(?:-(?<back>[12]?\\d|30))?|(?<date>\\d+)(?=W))(?<working>W)?");

  /** 5L or MON#2. */
  private static final Pattern COUNTED_WEEKDAY =
      Pattern.compile("(?<weekday>\\w+)(?:L|#(?<nth>[1-5]))");

  /** One item of a day field. */
  private interface Choice {
    /** {@code firstWeekday} is that of the 1st. The answer may have days that the month lacks. */
    long days(int length, int firstWeekday);
  }

  private final long[][] byShape = new long[LONGEST_MONTH - SHORTEST_MONTH + 1][DAYS_OF_A_WEEK];
  private boolean plain = true;

  /** A day that matches either field counts, unless that field leaves the choice to the other. */
  CronDays(String dates, String weekdays) {
    if (!isOpen(dates) || isOpen(weekdays)) {
      CronField.items(isOpen(dates) ? "*" : dates).forEach(item -> add(date(item)));
    }
    if (!isOpen(weekdays)) CronField.items(weekdays).forEach(item -> add(weekday(item)));
  }

  static boolean isOpen(String field) {
    return field.equals("*") || field.equals("?") || field.equals("*/1");
  }

  /** Returns the days of the month that starts with {@code first}. */
  long in(LocalDate first) {
    int firstWeekday = first.getDayOfWeek().getValue() % DAYS_OF_A_WEEK;
    return byShape[first.lengthOfMonth() - SHORTEST_MONTH][firstWeekday];
  }

  boolean everFallIn(Month month) {
    for (int length = month.minLength(); length <= month.maxLength(); length++) {
      for (long days : byShape[length - SHORTEST_MONTH]) {
        if (days != 0) return true;
      }
    }
    return false;
  }

  /** Returns whether the fields do without L, W and #. */
  boolean arePlain() {
    return plain;
  }

  private void add(Choice choice) {
    for (int length = SHORTEST_MONTH; length <= LONGEST_MONTH; length++) {
      long wholeMonth = (1L << (length + 1)) - 2;
      for (int first = 0; first < DAYS_OF_A_WEEK; first++) {
        byShape[length - SHORTEST_MONTH][first] |= choice.days(length, first) & wholeMonth;
      }
    }
  }

  private Choice date(String item) {
    Matcher moving = MOVING_DATE.matcher(item);
    if (!moving.matches()) {
      long dates = DAY.values(item).toLongArray()[0];
      return (length, firstWeekday) -> dates;
    }
    plain = false;
    int fixed = moving.group("date") == null ? 0 : DAY.value(moving.group("date"), item);
    int back = moving.group("back") == null ? 0 : Integer.parseInt(moving.group("back"));
    boolean working = moving.group("working") != null;
    return (length, firstWeekday) -> {
      int day = fixed > 0 ? fixed : length - back;
      if (day < 1 || day > length) return 0;
      return 1L << (working ? nearestWorkingDay(day, length, firstWeekday) : day);
    };
  }

  private Choice weekday(String item) {
    Matcher counted = COUNTED_WEEKDAY.matcher(item);
    if (!counted.matches()) {
      BitSet weekdays = WEEKDAY.values(item);

      return (length, firstWeekday) -> {
        long days = 0;
        for (int day = 1; day <= length; day++) {
          if (weekdays.get(weekdayOf(day, firstWeekday))) days |= 1L << day;
        }
        return days;
      };
    }
    plain = false;
    int weekday = WEEKDAY.value(counted.group("weekday"), item);
    String nth = counted.group("nth");
    return (length, firstWeekday) -> {
      int first = 1 + Math.floorMod(weekday - firstWeekday, DAYS_OF_A_WEEK);
      int weeks = nth == null ? (length - first) / DAYS_OF_A_WEEK : Integer.parseInt(nth) - 1;
      return 1L << (first + weeks * DAYS_OF_A_WEEK);
    };
  }

  /** It stays within the month. */
  private static int nearestWorkingDay(int day, int length, int firstWeekday) {
    return switch (weekdayOf(day, firstWeekday)) {
      case SATURDAY -> day == 1 ? day + 2 : day - 1;
      case SUNDAY -> day == length ? day - 2 : day + 1;
      default -> day;
    };
  }

  private static int weekdayOf(int day, int firstWeekday) {
    return (firstWeekday + day - 1) % DAYS_OF_A_WEEK;
  }
}
