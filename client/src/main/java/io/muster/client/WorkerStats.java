package io.muster.client;

import io.muster.client.internal.work.WorkerCounts;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;

/**
 * What one worker had done at one moment, counted from its start. Get it from {@link Worker#stats}.
 */
public final class WorkerStats {
  private final long returned;
  private final long started;
  private final Duration handlerTime;
  private final Map<AttemptEnd.Outcome, Long> ends;
  private final Map<WasmTrap, Long> traps;

  WorkerStats(WorkerCounts counts) {
    // In this order, no handler is seen to return that was not seen to start.
    this.returned = counts.returned();
    this.started = counts.started();
    this.handlerTime = counts.handlerTime();
    this.ends = counts.ends();
    this.traps = counts.traps();
  }

  /** Returns how many attempts have reached a handler. */
  public long started() {
    return started;
  }

  /** Returns how many of those are still running. */
  public long running() {
    return started - returned;
  }

  /** Returns how long the others took, in all. */
  public Duration handlerTime() {
    return handlerTime;
  }

  /** Returns how many attempts ended so. The yielded include prefetched jobs that never started. */
  public long ended(AttemptEnd.Outcome outcome) {
    return ends.getOrDefault(outcome, 0L);
  }

  /** Returns how many handlers threw {@link JobFailure#trapped} for this reason. */
  public long traps(WasmTrap trap) {
    return traps.getOrDefault(trap, 0L);
  }

  /** Returns all of this in the text format of Prometheus, for a page of metrics. */
  public String toPrometheus() {
    StringBuilder page = new StringBuilder();
    family(page, "attempts_started_total", "counter", "Attempts that reached a handler.");
    sample(page, "attempts_started_total", started);
    family(page, "attempts_running", "gauge", "Handlers that are running.");
    sample(page, "attempts_running", running());
    family(page, "attempts_ended_total", "counter", "Attempts, by how they ended in the log.");
    ends.forEach(
        (end, count) -> sample(page, "attempts_ended_total" + label("outcome", end), count));
    family(page, "handler_seconds", "summary", "The time of handlers that have returned.");
    sample(
        page, "handler_seconds_sum", BigDecimal.valueOf(handlerTime.toNanos(), 9).toPlainString());
    sample(page, "handler_seconds_count", returned);
    family(page, "wasm_traps_total", "counter", "Trapped modules, by the limit that they passed.");
    traps.forEach((trap, count) -> sample(page, "wasm_traps_total" + label("limit", trap), count));
    return page.toString();
  }

  private static void family(StringBuilder page, String name, String type, String help) {
    page.append("# HELP muster_worker_%s %s\n".formatted(name, help));
    page.append("# TYPE muster_worker_%s %s\n".formatted(name, type));
  }

  private static void sample(StringBuilder page, String series, Object value) {
    page.append("muster_worker_").append(series).append(' ').append(value).append('\n');
  }

  private static String label(String name, Enum<?> value) {
    return "{" + name + "=\"" + value.name().toLowerCase(Locale.ROOT) + "\"}";
  }
}
