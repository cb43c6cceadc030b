package io.muster.rules.internal.cron;

import static java.util.stream.Collectors.joining;

import io.muster.ops.internal.text.Text;
import io.muster.rules.internal.RulesVersion;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** What a client can do and say about an expression. No rule depends on this. */
public final class CronAdvice {
  /** A number that names a weekday, and is neither a step nor the count after #. */
  private static final Pattern WEEKDAY_NUMBER = Pattern.compile("(^|[,-])\\d");

  private CronAdvice() {}

  /** Returns the expression as it is, unless only another spelling would do for version 1. */
  public static String forFirstVersion(String expression, long nowMs) {
    if (fault(expression, RulesVersion.V1, nowMs).isEmpty()) return expression;
    if (fault(expression, RulesVersion.NEWEST, nowMs).isPresent()) return expression;
    List<Optional<String>> spelled =
        CronExpression.allIn(expression).stream().map(CronExpression::inFirstSyntax).toList();
    if (spelled.contains(Optional.<String>empty())) return expression;
    return spelled.stream().map(Optional::orElseThrow).collect(joining(" || "));
  }

  /** Explains version 1's refusal, whose own words name no field. */
  public static String whyFirstVersionRefuses(String expression, long nowMs) {
    return fault(expression, RulesVersion.NEWEST, nowMs)
        .orElse(
            "version 1 of the rules cannot say "
                + Text.quoted(expression)
                + ", as it has no L, W, # or year; the group's owner can run: muster group upgrade");
  }

  /** Returns why a version would refuse the expression, if it would. */
  public static Optional<String> fault(String expression, RulesVersion version, long nowMs) {
    try {
      Cron.firstMs(expression, version, nowMs, List.of());
      return Optional.empty();
    } catch (CronException e) {
      return Optional.of(e.refusal().getDetail());
    }
  }

  /** Returns where Quartz or Spring would read the expression in another way. */
  public static List<String> cautions(String expression) {
    List<CronExpression> alternatives;
    try {
      alternatives = CronExpression.allIn(expression);
    } catch (CronException e) {
      return List.of();
    }
    List<String> cautions = new ArrayList<>();
    for (CronExpression each : alternatives) {
      String dates = each.field(CronField.DAY);
      String weekdays = each.field(CronField.WEEKDAY);
      if (!CronDays.isOpen(dates) && !CronDays.isOpen(weekdays)) {
        cautions.add("it runs on every day that matches the day of month or the weekday");
      }
      if (dates.equals("?") && WEEKDAY_NUMBER.matcher(weekdays).find()) {
        cautions.add("weekday 1 is Monday, though to Quartz it is Sunday; names mean the same");
      }
    }
    return cautions;
  }
}
