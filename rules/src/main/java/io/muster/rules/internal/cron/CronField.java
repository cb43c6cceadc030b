package io.muster.rules.internal.cron;

import static java.util.stream.Collectors.joining;

import io.muster.rules.internal.refusal.Refusal;
import java.time.DayOfWeek;
import java.time.Month;
import java.util.BitSet;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A field of a cron expression: a list of items, each a value or a range, with or without a step.
 */
enum CronField {
  SECOND("second", 0, 59),
  MINUTE("minute", 0, 59),
  HOUR("hour", 0, 23),
  DAY("day of month", 1, 31),
  MONTH("month", 1, 12),
  /** Sunday is both 0 and 7. */
  WEEKDAY("weekday", 0, 7),
  YEAR("year", 1970, 2199);

  static final int DAYS_OF_A_WEEK = 7;

  private static final int SHORTEST_NAME = 3;
  private static final Pattern NUMBER = Pattern.compile("\\d{1,9}");
  private static final Pattern ITEM =
      Pattern.compile("(?:\\*|(?<first>\\w+)(?:-(?<last>\\w+))?)?(?:/(?<step>\\d{1,9}))?");

  /** It wraps round if {@code last} is below {@code first}. */
  private record Range(int first, int last, int step) {}

  private final String label;
  private final int least;
  private final int most;

  CronField(String label, int least, int most) {
    this.label = label;
    this.least = least;
    this.most = most;
  }

  static List<String> items(String field) {
    return List.of(field.split(",", -1));
  }

  /** Returns the values that a field or one of its items names, with Sunday as 0. */
  BitSet values(String field) {
    BitSet values = new BitSet();
    items(field).forEach(item -> valuesIn(range(item)).forEach(values::set));
    return values;
  }

  /** Reads a number, or the start of a month's or a weekday's name. */
  int value(String word, String item) {
    if (NUMBER.matcher(word).matches()) {
      int number = Integer.parseInt(word);
      if (number >= least && number <= most) return number;
    } else if (this == WEEKDAY && item.equals("L")) {
      // To Quartz, a lone L is the last day of the week.
      return DayOfWeek.SATURDAY.getValue();
    } else if (word.length() >= SHORTEST_NAME) {
      List<String> names = names();
      for (int at = 0; at < names.size(); at++) {
        if (names.get(at).startsWith(word)) return at + 1;
      }
    }
    throw unreadable(item);
  }

  /** Spells a field with numbers for names, and with no range that wraps round. */
  String plainly(String field) {
    return items(field).stream().map(this::plainItem).collect(joining(","));
  }

  CronException unreadable(String item) {
    return new CronException(
        switch (this) {
          case SECOND, MINUTE, HOUR, YEAR ->
              Refusal.CRON_NUMBER_UNKNOWN.of(label, item, least, most);
          case DAY -> Refusal.CRON_DAY_UNKNOWN.of(item);
          case MONTH -> Refusal.CRON_MONTH_UNKNOWN.of(item);
          case WEEKDAY -> Refusal.CRON_WEEKDAY_UNKNOWN.of(item);
        });
  }

  private Range range(String item) {
    Matcher parts = ITEM.matcher(item);
    if (item.isEmpty() || !parts.matches()) throw unreadable(item);
    boolean stepped = parts.group("step") != null;
    int step = stepped ? Integer.parseInt(parts.group("step")) : 1;
    if (step < 1 || step > cycle()) {
      throw new CronException(Refusal.CRON_STEP_OUT_OF_RANGE.of(label, item, cycle()));
    }
    if (parts.group("first") == null) return new Range(least, most, step);
    int first = value(parts.group("first"), item);
    if (parts.group("last") == null) {
      return new Range(wrapped(first), stepped ? most : wrapped(first), step);
    }
    int last = value(parts.group("last"), item);
    if (last < first && this == YEAR) throw unreadable(item);
    return new Range(last < first ? wrapped(first) : first, last, step);
  }

  private IntStream valuesIn(Range range) {
    int end = range.last() < range.first() ? range.last() + cycle() : range.last();
    return IntStream.iterate(range.first(), at -> at <= end, at -> at + range.step())
        .map(this::wrapped);
  }

  private String plainItem(String item) {
    if (item.startsWith("*") || item.equals("?")) return item.replace("?", "*");
    Range range = range(item);
    if (range.first() <= range.last()) return spelled(range);
    if (range.step() > 1) return valuesIn(range).mapToObj(Integer::toString).collect(joining(","));
    Range toTheEnd = new Range(range.first(), least + cycle() - 1, 1);
    return spelled(toTheEnd) + "," + spelled(new Range(least, range.last(), 1));
  }

  private static String spelled(Range range) {
    if (range.first() == range.last()) return Integer.toString(range.first());
    return range.first() + "-" + range.last() + (range.step() > 1 ? "/" + range.step() : "");
  }

  private int wrapped(int value) {
    return least + (value - least) % cycle();
  }

  private int cycle() {
    return this == WEEKDAY ? DAYS_OF_A_WEEK : most - least + 1;
  }

  private List<String> names() {
    if (this == MONTH) return Stream.of(Month.values()).map(Month::name).toList();
    return this == WEEKDAY
        ? Stream.of(DayOfWeek.values()).map(DayOfWeek::name).toList()
        : List.of();
  }
}
