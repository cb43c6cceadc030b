package io.muster.ops.internal.op;

import io.muster.proto.Hlc;
import io.muster.proto.Stamp;
import java.util.Comparator;
import java.util.function.LongSupplier;

/**
 * An author's hybrid logical clock. Its physical part follows log time once it has heard any, so a
 * machine whose own clock is minutes off still stamps ops that the group accepts.
 */
public final class HybridClock {
  public static final Comparator<Hlc> ORDER =
      Comparator.comparingLong(Hlc::getWallMs)
          .thenComparingLong(hlc -> Integer.toUnsignedLong(hlc.getLogical()));
  public static final Comparator<Stamp> STAMP_ORDER =
      Comparator.comparing(Stamp::getHlc, ORDER).thenComparing(Stamp::getAuthor);

  private final LongSupplier localMs;
  private long offsetMs;
  private Hlc last = Hlc.getDefaultInstance();

  public HybridClock(LongSupplier localMs) {
    this.localMs = localMs;
  }

  /** Returns the smallest reading after this one. */
  public static Hlc successor(Hlc hlc) {
    int logical = hlc.getLogical() + 1;
    return reading(logical == 0 ? hlc.getWallMs() + 1 : hlc.getWallMs(), logical);
  }

  public static Hlc reading(long wallMs, int logical) {
    return Hlc.newBuilder().setWallMs(wallMs).setLogical(logical).build();
  }

  /** Returns the best guess at log time. */
  public synchronized long nowMs() {
    return localMs.getAsLong() + offsetMs;
  }

  /** Returns a reading after every one that this clock has given or received. */
  public synchronized Hlc tick() {
    long now = nowMs();
    last = now > last.getWallMs() ? reading(now, 0) : successor(last);
    return last;
  }

  /** Merges the group's clock and a log time that has already been reached. */
  public synchronized void receive(Hlc group, long logTimeMs) {
    if (ORDER.compare(group, last) > 0) last = group;
    offsetMs += Math.max(0, logTimeMs - nowMs());
  }

  /** Steps back to a log time just heard, after the group refused a reading as too far ahead. */
  public synchronized void resetTo(long logTimeMs) {
    offsetMs = logTimeMs - localMs.getAsLong();
    last = reading(logTimeMs, 0);
  }
}
