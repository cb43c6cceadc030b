package io.muster.cli.internal.group;

import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.input.Times;
import io.muster.ops.internal.text.Amounts;
import io.muster.ops.internal.text.Durations;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Limit;
import io.muster.proto.Rate;
import io.muster.rules.internal.step.Bounds;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What {@code limit set} can set. The caps are replaced together, and each other part alone. */
final class LimitOptions {
  private static final Pattern PER = Pattern.compile("/| per ");

  @Option(names = "--concurrency", paramLabel = "N", description = "The most that run at once.")
  int concurrency;

  @Option(
      names = "--rate",
      paramLabel = "N[/TIME]",
      description = "The most that start in one period, such as 10/s. Repeat it for several rates.")
  List<String> rates = new ArrayList<>();

  @Option(
      names = "--per",
      paramLabel = "TIME",
      description = "The period of a plain --rate. Default: 1s.")
  List<Duration> periods = new ArrayList<>();

  @Option(names = "--fair", negatable = true, description = "Of a kind: its jobs' keys take turns.")
  @Nullable Boolean fair;

  @Option(
      names = "--weight",
      paramLabel = "N",
      description = "Of a key: how many jobs it starts in one turn.")
  @Nullable Integer weight;

  @Option(
      names = "--ordered",
      negatable = true,
      description = "Of a key: one job at a time, in order.")
  @Nullable Boolean ordered;

  @Option(
      names = "--pass-failures",
      description = "With --ordered: go on past a job that fails for good.")
  boolean passFailures;

  /** Returns a limit with these options put over it. */
  Limit over(Limit known) {
    Limit.Builder limit = known.toBuilder();
    List<Rate> all = rates();
    boolean caps = concurrency != 0 || !all.isEmpty();
    if (concurrency < 0
        || (!caps && fair == null && weight == null && ordered == null && !passFailures)) {
      throw CommandException.badInput(
          "give --concurrency or --rate above 0, or --fair, --weight or --ordered; 'muster limit clear' removes a limit");
    }
    checkScope(known.getScope());
    if (caps) limit.setConcurrency(concurrency).clearRate().clearPeriodMs().clearMoreRates();
    if (!all.isEmpty()) {
      limit
          .setRate(all.get(0).getRate())
          .setPeriodMs(all.get(0).getPeriodMs())
          .addAllMoreRates(all.subList(1, all.size()));
    }
    if (fair != null) limit.setFair(fair);
    if (weight != null) limit.setWeight(weight);
    if (ordered != null) limit.setOrdered(ordered).setPassFailures(passFailures);
    return limit.build();
  }

  static String describe(Limit limit) {
    String atOnce = limit.getConcurrency() == 0 ? "-" : limit.getConcurrency() + " at once";
    return Stream.of(atOnce, describeRates(limit), describeTurns(limit))
        .filter(part -> !part.equals("-"))
        .collect(Collectors.joining(", "));
  }

  static String describeRates(Limit limit) {
    StringJoiner all = new StringJoiner(", ").setEmptyValue("-");
    if (limit.getRate() != 0)
      all.add(limit.getRate() + " per " + Times.duration(limit.getPeriodMs()));
    limit
        .getMoreRatesList()
        .forEach(it -> all.add(it.getRate() + " per " + Times.duration(it.getPeriodMs())));
    return all.toString();
  }

  static String describeTurns(Limit limit) {
    StringJoiner all = new StringJoiner(", ").setEmptyValue("-");
    if (limit.getFair()) all.add("fair");
    if (limit.getWeight() != 0) all.add("weight " + limit.getWeight());
    if (limit.getOrdered()) all.add(limit.getPassFailures() ? "ordered past failures" : "ordered");
    return all.toString();
  }

  private void checkScope(Limit.Scope scope) {
    if (scope == Limit.Scope.KEY && fair != null) {
      throw CommandException.badInput(
          "--fair is set on a --kind, whose jobs' keys then take turns");
    }
    if (scope == Limit.Scope.KIND && (weight != null || ordered != null || passFailures)) {
      throw CommandException.badInput(
          "--weight and --ordered are set on a --key, or on a prefix such as 'tenant.*'");
    }
    if (passFailures && !Boolean.TRUE.equals(ordered))
      throw CommandException.badInput("--pass-failures goes with --ordered");
    if (weight != null && (weight < 1 || weight > Bounds.WEIGHT))
      throw CommandException.badInput("--weight is from 1 to " + Bounds.WEIGHT);
  }

  /**
   * The longest period comes first, since a limit's first rate keeps its open window when it is
   * replaced.
   */
  private List<Rate> rates() {
    long plain = rates.stream().filter(rate -> !PER.matcher(rate).find()).count();
    if (plain > 1 ? periods.size() != plain : periods.size() > 1) {
      throw CommandException.badInput(
          "give each --rate its period, as in --rate 10/s --rate 1000/h");
    }
    Iterator<Duration> given = periods.iterator();
    List<Rate> all = new ArrayList<>();
    for (String text : rates) {
      String[] parts = PER.split(text, 2);
      Duration period =
          parts.length == 2
              ? period(parts[1].strip())
              : given.hasNext() ? given.next() : Duration.ofSeconds(1);
      int count = count(parts[0].strip());
      if (count > 0)
        all.add(Rate.newBuilder().setRate(count).setPeriodMs(period.toMillis()).build());
    }
    all.sort(Comparator.comparingLong(Rate::getPeriodMs).reversed());
    return all;
  }

  private static int count(String text) {
    return Amounts.wholeNumber(text)
        .filter(count -> count >= 0 && count <= Integer.MAX_VALUE)
        .map(Long::intValue)
        .orElseThrow(
            () ->
                CommandException.badInput(
                    "--rate takes a whole number of jobs, such as 10 or 10/s, not "
                        + Text.quoted(text)));
  }

  /** A unit alone, as in 10/s, is one of it. */
  private static Duration period(String text) {
    boolean unitAlone = !text.isEmpty() && Character.isLetter(text.charAt(0));
    return Durations.parse(unitAlone ? "1" + text : text)
        .orElseThrow(
            () ->
                CommandException.badInput(
                    Text.quoted(text)
                        + " is not a period; give a rate such as 10/s, 1000/h or 5/30s"));
  }
}
