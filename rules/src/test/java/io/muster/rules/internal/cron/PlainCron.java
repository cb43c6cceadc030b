package io.muster.rules.internal.cron;

import static java.time.temporal.TemporalAdjusters.dayOfWeekInMonth;
import static java.time.temporal.TemporalAdjusters.lastInMonth;

import java.time.DayOfWeek;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.Month;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * A random expression with its meaning. The meaning is chosen first and then spelled, and a search
 * tries every day, so this shares neither a parser nor a shortcut with the rules.
 */
final class PlainCron {
  private record Field<T>(String text, Predicate<T> has) {
    boolean isOpen() {
      return List.of("*", "?", "*/1").contains(text);
    }
  }

  private final Random random;
  private final Field<Integer> seconds;
  private final Field<Integer> minutes;
  private final Field<Integer> hours;
  private final Field<LocalDate> dates;
  private final Field<Integer> months;
  private final Field<LocalDate> weekdays;
  private final Field<Integer> years;
  final String text;

  PlainCron(Random random) {
    this.random = random;
    int count = random.nextInt(5, 8);
    seconds = count > 5 ? numbers(0, 59, Integer::toString) : new Field<>("", it -> it == 0);
    minutes = numbers(0, 59, Integer::toString);
    hours = numbers(0, 23, it -> (random.nextBoolean() ? "%02d" : "%d").formatted(it));
    dates = random.nextInt(3) == 0 ? open() : or(date(), date());
    months = numbers(1, 12, it -> name(it, Month.of(it)));
    weekdays = random.nextInt(3) == 0 ? open() : or(weekday(), weekday());
    years = count > 6 ? years() : new Field<>("", it -> true);
    StringBuilder spelled = new StringBuilder();
    for (Field<?> field : List.of(seconds, minutes, hours, dates, months, weekdays, years)) {
      spelled.append(field.text()).append(random.nextInt(5) == 0 ? " \t" : " ");
    }
    text = random.nextBoolean() ? spelled.toString() : spelled.toString().toLowerCase(Locale.ROOT);
  }

  Optional<LocalDateTime> next(LocalDateTime after) {
    for (LocalDate day = after.toLocalDate(); day.getYear() < 2090; day = day.plusDays(1)) {
      if (!runsOn(day)) continue;
      int from = day.equals(after.toLocalDate()) ? after.toLocalTime().toSecondOfDay() + 1 : 0;
      for (int at = from; at < 24 * 3_600; at++) {
        if (hours.has().test(at / 3_600)
            && minutes.has().test(at / 60 % 60)
            && seconds.has().test(at % 60)) {
          return Optional.of(day.atTime(LocalTime.ofSecondOfDay(at)));
        }
      }
    }
    return Optional.empty();
  }

  private boolean runsOn(LocalDate day) {
    if (!years.has().test(day.getYear()) || !months.has().test(day.getMonthValue())) return false;
    boolean byDate = dates.has().test(day);
    boolean byWeekday = weekdays.has().test(day);
    return (dates.isOpen() || weekdays.isOpen()) ? byDate && byWeekday : byDate || byWeekday;
  }

  private Field<LocalDate> open() {
    return new Field<>(random.nextBoolean() ? "*" : "?", day -> true);
  }

  private Field<LocalDate> date() {
    int back = random.nextBoolean() ? 0 : random.nextInt(31);
    int date = random.nextBoolean() ? 1 : random.nextInt(1, 32);
    String last = back == 0 ? "L" : "L-" + back;
    Field<Integer> plain = range(1, 31, Integer::toString);
    return switch (random.nextInt(8)) {
      case 0 -> new Field<>(last, day -> day.getDayOfMonth() == day.lengthOfMonth() - back);
      case 1 -> new Field<>(last + "W", day -> isNearest(day, day.lengthOfMonth() - back));
      case 2 -> new Field<>(date + "W", day -> isNearest(day, date));
      default -> new Field<>(plain.text(), day -> plain.has().test(day.getDayOfMonth()));
    };
  }

  private static boolean isNearest(LocalDate day, int date) {
    if (date < 1 || date > day.lengthOfMonth()) return false;
    return IntStream.rangeClosed(1, day.lengthOfMonth())
        .mapToObj(day::withDayOfMonth)
        .filter(it -> it.getDayOfWeek().getValue() <= 5)
        .min(Comparator.comparingInt(it -> Math.abs(it.getDayOfMonth() - date)))
        .equals(Optional.of(day));
  }

  private Field<LocalDate> weekday() {
    DayOfWeek weekday = DayOfWeek.of(random.nextInt(1, 8));
    String word = weekdayWord(weekday.getValue());
    int nth = random.nextInt(1, 6);
    int length = random.nextInt(1, 7);
    int step = random.nextInt(1, 4);
    Set<DayOfWeek> span = new HashSet<>();
    for (int days = 0; days <= length; days += step) span.add(weekday.plus(days));
    String range = word + "-" + weekdayWord(weekday.plus(length).getValue());
    return switch (random.nextInt(8)) {
      case 0 -> new Field<>(word + "L", day -> day.equals(day.with(lastInMonth(weekday))));
      case 1 ->
          new Field<>(
              word + "#" + nth, day -> day.equals(day.with(dayOfWeekInMonth(nth, weekday))));
      case 2, 3 -> new Field<>(word, day -> day.getDayOfWeek() == weekday);
      case 4 -> new Field<>("*/" + step, day -> day.getDayOfWeek().getValue() % 7 % step == 0);
      default -> new Field<>(range + stepText(step), day -> span.contains(day.getDayOfWeek()));
    };
  }

  private String weekdayWord(int number) {
    return name(random.nextBoolean() ? number % 7 : number, DayOfWeek.of(number));
  }

  private String name(int number, Enum<?> named) {
    return switch (random.nextInt(6)) {
      case 0, 1 -> named.name().substring(0, 3);
      case 2 -> named.name();
      default -> Integer.toString(number);
    };
  }

  private Field<Integer> years() {
    int first = random.nextInt(2025, 2035);
    return switch (random.nextInt(5)) {
      case 0 -> new Field<>("" + first, it -> it == first);
      case 1 -> new Field<>(first + "-" + (first + 3), it -> it >= first && it <= first + 3);
      case 2 -> new Field<>(first + "/1", it -> it >= first);
      default -> new Field<>("*", it -> true);
    };
  }

  private Field<Integer> numbers(int least, int most, IntFunction<String> word) {
    if (random.nextInt(3) == 0) return new Field<>("*", it -> true);
    return or(range(least, most, word), range(least, most, word));
  }

  /** Counts off the values, round the end of the field if need be. */
  private Field<Integer> range(int least, int most, IntFunction<String> word) {
    int form = random.nextInt(5);
    int first = form == 0 ? least : random.nextInt(least, most + 1);
    int last = form <= 1 ? most : form == 2 ? first : random.nextInt(least, most + 1);
    int step = form == 2 ? 1 : random.nextInt(1, 6);
    List<Integer> passed = new ArrayList<>(List.of(first));
    for (int at = first; at != last; passed.add(at)) at = at == most ? least : at + 1;
    Set<Integer> values = new HashSet<>();
    for (int at = 0; at < passed.size(); at += step) values.add(passed.get(at));
    String spelled =
        switch (form) {
          case 0 -> "*/" + step;
          case 1 -> word.apply(first) + "/" + step;
          case 2 -> word.apply(first);
          default -> word.apply(first) + "-" + word.apply(last) + stepText(step);
        };
    return new Field<>(spelled, values::contains);
  }

  private static String stepText(int step) {
    return step == 1 ? "" : "/" + step;
  }

  private <T> Field<T> or(Field<T> one, Field<T> other) {
    if (random.nextInt(3) > 0) return one;
    return new Field<>(one.text() + "," + other.text(), one.has().or(other.has()));
  }
}
