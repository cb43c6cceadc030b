package io.muster.client.internal.send;

/** A smoothed round-trip time and its variation, kept as TCP keeps them (RFC 6298). */
public final class RoundTrips {
  private double smoothedMs = -1;
  private double variationMs;

  synchronized void add(double sampleMs) {
    if (smoothedMs < 0) {
      smoothedMs = sampleMs;
      variationMs = sampleMs / 2;
      return;
    }
    variationMs += (Math.abs(smoothedMs - sampleMs) - variationMs) / 4;
    smoothedMs += (sampleMs - smoothedMs) / 8;
  }

  public synchronized double smoothedNanos() {
    return Math.max(0, smoothedMs) * 1e6;
  }

  /** Returns SRTT + 4 RTTVAR: a time that an op very rarely takes to get its receipt. */
  public synchronized long marginMs() {
    return smoothedMs < 0 ? 0 : (long) Math.ceil(smoothedMs + 4 * variationMs);
  }
}
