package io.muster.rules.internal.roster;

import com.cronutils.model.definition.CronDefinition;
import com.cronutils.model.definition.CronDefinitionBuilder;
import com.cronutils.model.time.ExecutionTime;
import com.cronutils.parser.CronParser;
import io.muster.ops.internal.concurrent.Memo;
import io.muster.proto.ZoneOffset;
import java.time.Instant;
import java.util.List;
import java.util.Locale;

/**
 * A cron expression, read in local time. When clocks go forward, a run in the skipped time happens
 * at the change. When they go back, a run in the repeated time happens once. An expression whose
 * hour field starts with a star keeps its pace through both instead.
 */
final class Cron {
  private static final int FIELDS_WITH_SECONDS = 6;
  private static final Memo<String, Cron> PARSED = new Memo<>(1024, Cron::new);

  private final ExecutionTime times;
  private final boolean everyHour;

  private Cron(String expression) {
    String[] fields = expression.strip().split("\\s+", -1);
    CronDefinitionBuilder seconds = CronDefinitionBuilder.defineCron();
    if (fields.length == FIELDS_WITH_SECONDS) {
      seconds = seconds.withSeconds().withValidRange(0, 59).withStrictRange().and();
    }
    CronDefinition definition =
        seconds
            .withMinutes()
            .withValidRange(0, 59)
            .withStrictRange()
            .and()
            .withHours()
            .withValidRange(0, 23)
            .withStrictRange()
            .and()
            .withDayOfMonth()
            .withValidRange(1, 31)
            .withStrictRange()
            .and()
            .withMonth()
            .withValidRange(1, 12)
            .withStrictRange()
            .and()
            .withDayOfWeek()
            .withValidRange(0, 7)
            .withMondayDoWValue(1)
            .withIntMapping(7, 0)
            .withStrictRange()
            .and()
            .instance();
    String text = String.join(" ", fields).toUpperCase(Locale.ROOT);
    this.times = ExecutionTime.forCron(new CronParser(definition).parse(text));
    this.everyHour = fields[fields.length - 4].startsWith("*");
  }

  /** Throws {@link IllegalArgumentException} if the text is not a cron expression. */
  static Cron parse(String expression) {
    return PARSED.get(expression);
  }

  /** Returns the first run after a time, or 0 if there is none. */
  long nextMs(long afterMs, List<ZoneOffset> zone) {
    List<ZoneOffset> offsets = zone.isEmpty() ? List.of(ZoneOffset.getDefaultInstance()) : zone;
    for (int at = 0; at < offsets.size(); at++) {
      long fromMs = at == 0 ? 0 : offsets.get(at).getFromMs();
      long untilMs = at + 1 < offsets.size() ? offsets.get(at + 1).getFromMs() : Long.MAX_VALUE;
      if (untilMs <= afterMs) continue;
      long offsetMs = offsets.get(at).getOffsetSeconds() * 1_000L;
      long localAfterMs = Math.max(afterMs, fromMs - 1) + offsetMs;
      if (at > 0 && !everyHour) {
        long lastLocalMs = fromMs - 1 + offsets.get(at - 1).getOffsetSeconds() * 1_000L;
        boolean repeated = lastLocalMs > localAfterMs;
        if (repeated || afterMs < fromMs) localAfterMs = lastLocalMs;
      }
      long localMs = nextLocalMs(localAfterMs);
      if (localMs == 0) return 0;
      long runMs = Math.max(fromMs, localMs - offsetMs);
      if (runMs < untilMs) return runMs;
    }
    return 0;
  }

  private long nextLocalMs(long afterMs) {
    Instant after = Instant.ofEpochSecond(Math.floorDiv(afterMs, 1_000));
    return times
        .nextExecution(after.atZone(java.time.ZoneOffset.UTC))
        .map(next -> next.toInstant().toEpochMilli())
        .orElse(0L);
  }
}
