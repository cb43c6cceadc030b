package io.muster.rules.internal.cron;

import com.cronutils.model.definition.CronDefinition;
import com.cronutils.model.definition.CronDefinitionBuilder;
import com.cronutils.model.time.ExecutionTime;
import com.cronutils.parser.CronParser;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Locale;

/** An expression as version 1 of the rules reads it, which must not change. */
final class FirstSyntax implements LocalRuns {
  private static final int FIELDS_WITH_SECONDS = 6;

  private final ExecutionTime times;

  FirstSyntax(String[] fields) {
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
  }

  @Override
  public long nextMs(long afterMs, long untilMs) {
    Instant after = Instant.ofEpochSecond(Math.floorDiv(afterMs, 1_000));
    return times
        .nextExecution(after.atZone(ZoneOffset.UTC))
        .map(next -> next.toInstant().toEpochMilli())
        .orElse(0L);
  }
}
