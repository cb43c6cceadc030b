package io.muster.ops.internal.text;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Lengths of time as people write them: {@code 500ms}, {@code 1h30m}, {@code 1.5d} or 0. */
public final class Durations {
  private static final List<String> UNITS = List.of("d", "h", "m", "s", "ms");
  private static final long[] UNIT_MS = {86_400_000, 3_600_000, 60_000, 1_000, 1};
  private static final String PART = "(\\d{1,9}(?:\\.\\d{1,3})?)(ms|[dhms])";

  private Durations() {}

  public static Optional<Duration> parse(String text) {
    if (!text.matches("0|(" + PART + "){1,5}")) return Optional.empty();
    long totalMs = 0;
    for (Matcher part = Pattern.compile(PART).matcher(text); part.find(); ) {
      long unitMs = UNIT_MS[UNITS.indexOf(part.group(2))];
      totalMs += Math.round(Double.parseDouble(part.group(1)) * unitMs);
    }
    return Optional.of(Duration.ofMillis(totalMs));
  }

  public static String spell(long ms) {
    StringBuilder text = new StringBuilder();
    long rest = ms;
    for (int i = 0; i < UNIT_MS.length; i++) {
      if (rest >= UNIT_MS[i]) text.append(rest / UNIT_MS[i]).append(UNITS.get(i));
      rest %= UNIT_MS[i];
    }
    return text.isEmpty() ? "0s" : text.toString();
  }
}
