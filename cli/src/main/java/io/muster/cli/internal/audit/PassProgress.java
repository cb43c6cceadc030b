package io.muster.cli.internal.audit;

import io.muster.cli.internal.output.Output;
import java.util.concurrent.TimeUnit;

/** Tells every few seconds, on standard error, how far a long pass over a log has come. */
final class PassProgress {
  private static final long INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(3);

  /** A short log stays quiet, however slow the machine. */
  private static final long QUIET_ENTRIES = 500;

  private final Output out;
  private final String verb;
  private final long total;
  private long lastNanos = System.nanoTime();
  private long done;

  /** The total is in whatever unit the caller advances by. */
  PassProgress(Output out, String verb, long total) {
    this.out = out;
    this.verb = verb;
    this.total = Math.max(1, total);
  }

  void advance(long amount, long sequence) {
    done += amount;
    if (sequence < QUIET_ENTRIES || System.nanoTime() - lastNanos < INTERVAL_NANOS) return;
    lastNanos = System.nanoTime();
    out.note("%s %s entries (%s%%)".formatted(verb, sequence, Math.min(99, 100 * done / total)));
  }
}
