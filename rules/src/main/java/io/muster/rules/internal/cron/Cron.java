package io.muster.rules.internal.cron;

import io.muster.ops.internal.concurrent.Memo;
import io.muster.proto.Outcome;
import io.muster.proto.ZoneOffset;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.refusal.Refusal;
import java.util.ArrayList;
import java.util.List;

/**
 * A cron expression, read in local time. When clocks go forward, a run in the skipped time happens
 * at the change. When they go back, a run in the repeated time happens once. An expression whose
 * hour field starts with a star keeps its pace through both instead.
 */
public final class Cron {
  /** Leaves room to add an offset. */
  private static final long FOR_EVER_MS = Long.MAX_VALUE / 2;

  private static final Memo<String, Cron> IN_FIRST_SYNTAX = new Memo<>(1024, Cron::readFirstSyntax);
  private static final Memo<String, Cron> IN_WIDE_SYNTAX = new Memo<>(1024, Cron::readWideSyntax);

  /** Each gives runs. They are written with {@code ||} between them. */
  private final List<? extends LocalRuns> alternatives;

  private final boolean everyHour;
  private final Outcome whyNoRun;

  private Cron(List<? extends LocalRuns> alternatives, String hourField, Outcome whyNoRun) {
    this.alternatives = alternatives;
    this.everyHour = hourField.startsWith("*");
    this.whyNoRun = whyNoRun;
  }

  /** Returns an expression's first run after a time, or throws {@link CronException}. */
  public static long firstMs(
      String expression, RulesVersion version, long afterMs, List<ZoneOffset> zone) {
    if (version.readsWideCron()) {
      Cron cron = IN_WIDE_SYNTAX.get(expression);
      long firstMs = cron.nextMs(afterMs, zone);
      if (firstMs == 0) throw new CronException(cron.whyNoRun);
      return firstMs;
    }
    long firstMs;
    try {
      firstMs = IN_FIRST_SYNTAX.get(expression).nextMs(afterMs, zone);
    } catch (RuntimeException e) {
      // The parser throws more than one sort. Its words stay out of the chain, as they may change.
      firstMs = 0;
    }
    if (firstMs == 0) throw new CronException(Refusal.CRON_NEVER_RUNS.of(expression));
    return firstMs;
  }

  /** Reads an expression that this version, or an earlier one, has accepted. */
  public static Cron accepted(String expression, RulesVersion version) {
    try {
      return (version.readsWideCron() ? IN_WIDE_SYNTAX : IN_FIRST_SYNTAX).get(expression);
    } catch (CronException e) {
      // Version 1 let some slips through, such as a dash after a range.
      return IN_FIRST_SYNTAX.get(expression);
    }
  }

  /** Returns the first run after a time, or 0 if there is none. */
  public long nextMs(long afterMs, List<ZoneOffset> zone) {
    List<ZoneOffset> offsets = zone.isEmpty() ? List.of(ZoneOffset.getDefaultInstance()) : zone;
    for (int at = 0; at < offsets.size(); at++) {
      long fromMs = at == 0 ? 0 : offsets.get(at).getFromMs();
      long untilMs = at + 1 < offsets.size() ? offsets.get(at + 1).getFromMs() : FOR_EVER_MS;
      if (untilMs <= afterMs) continue;
      long offsetMs = offsets.get(at).getOffsetSeconds() * 1_000L;
      long localAfterMs = Math.max(afterMs, fromMs - 1) + offsetMs;
      if (at > 0 && !everyHour) {
        long lastLocalMs = fromMs - 1 + offsets.get(at - 1).getOffsetSeconds() * 1_000L;
        boolean repeated = lastLocalMs > localAfterMs;
        if (repeated || afterMs < fromMs) localAfterMs = lastLocalMs;
      }
      long localMs = nextLocalMs(localAfterMs, untilMs + offsetMs);
      if (localMs == 0) return 0;
      long runMs = Math.max(fromMs, localMs - offsetMs);
      if (runMs < untilMs) return runMs;
    }
    return 0;
  }

  /** Returns a run and those that follow it, up to {@code count} in all. 0 is no run. */
  public List<Long> runsFrom(long firstMs, int count, List<ZoneOffset> zone) {
    // The first syntax has no bound on a search, so a query must not set one off.
    int most = alternatives.get(0) instanceof FirstSyntax ? 1 : count;
    List<Long> runs = new ArrayList<>();
    for (long runMs = firstMs; runMs != 0; runMs = nextMs(runMs, zone)) {
      runs.add(runMs);
      if (runs.size() == most) break;
    }
    return runs;
  }

  private long nextLocalMs(long afterMs, long untilMs) {
    return alternatives.stream()
        .mapToLong(runs -> runs.nextMs(afterMs, untilMs))
        .filter(runMs -> runMs != 0)
        .min()
        .orElse(0);
  }

  private static Cron readFirstSyntax(String expression) {
    String[] fields = expression.strip().split("\\s+", -1);
    return new Cron(
        List.of(new FirstSyntax(fields)),
        fields[fields.length - 4],
        Refusal.CRON_NEVER_RUNS.of(expression));
  }

  private static Cron readWideSyntax(String expression) {
    List<CronExpression> alternatives = CronExpression.allIn(expression);
    CronExpression last = alternatives.get(alternatives.size() - 1);
    return new Cron(alternatives, last.field(CronField.HOUR), last.whyNoRun());
  }
}
