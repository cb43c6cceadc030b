package io.muster.processors.internal.health;

import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.ClaimNext;
import io.muster.proto.WorkerHealth;

/**
 * A φ-accrual failure detector over one worker's ops.
 *
 * <p>Workers send no heartbeats, and a healthy one may be silent while its claim stands or its
 * lease runs. So silence counts only beyond the longer of that and its usual gap.
 */
final class FailureDetector {
  private static final double SUSPECT_PHI = 8;
  private static final double DOWN_PHI = 16;
  private static final int DOWN_FAILURES = 5;
  private static final double LEAST_DEVIATION_MS = 500;
  private static final double GAIN = 1.0 / 8;

  /** The coefficients of the logistic curve that approximates the normal distribution. */
  private static final double LINEAR = 1.5976;

  private static final double CUBIC = 0.070566;
  private static final double HIGHEST_PHI = 1_000;

  private final String did;
  private long lastSeenMs;
  private double meanGapMs;
  private double variance;
  private long waitMs;
  private long leaseMs;
  private long unfilled;
  private int failures;

  FailureDetector(String did) {
    this.did = did;
  }

  void beat(long nowMs) {
    if (lastSeenMs > 0) {
      // An outage says nothing about the gaps to expect once the worker is back.
      double gapMs = Math.min((double) (nowMs - lastSeenMs), expectedMs() + deviationMs());
      double error = gapMs - meanGapMs;
      meanGapMs += GAIN * error;
      variance += GAIN * (error * error - variance);
    }
    lastSeenMs = nowMs;
  }

  void claimed(Action action) {
    if (action.hasClaimWork()) {
      leaseMs = action.getClaimWork().getLeaseDurationMs();
      return;
    }
    ClaimNext claim = action.getClaimNext();
    // A withdrawal says nothing of the other workers that may share the key.
    if (claim.getCount() == 0 && claim.getWaitMs() == 0) return;
    leaseMs = claim.getLeaseDurationMs();
    waitMs = claim.getWaitMs();
    unfilled = waitMs == 0 ? 0 : unfilled + claim.getCount();
  }

  void saw(Change change) {
    switch (change.getJob().getCause()) {
      case GRANTED -> unfilled = Math.max(0, unfilled - 1);
      case COMPLETED -> failures = 0;
      case FAILED, EXPIRED -> failures++;
      default -> {}
    }
  }

  WorkerHealth health(long nowMs) {
    double phi = phi((nowMs - lastSeenMs - expectedMs()) / deviationMs());
    WorkerHealth.Status status = WorkerHealth.Status.LIVE;
    if (phi >= SUSPECT_PHI) status = WorkerHealth.Status.SUSPECT;
    if (phi >= DOWN_PHI || failures >= DOWN_FAILURES) status = WorkerHealth.Status.DOWN;
    return WorkerHealth.newBuilder()
        .setDid(did)
        .setStatus(status)
        .setPhi(phi)
        .setConsecutiveFailures(failures)
        .setLastSeenMs(lastSeenMs)
        .build();
  }

  private double expectedMs() {
    return Math.max(meanGapMs, (double) (unfilled > 0 ? waitMs : leaseMs));
  }

  private double deviationMs() {
    return Math.max(LEAST_DEVIATION_MS, Math.sqrt(variance));
  }

  /** Returns -log10 of the chance of a gap this many deviations above the mean, or more. */
  private static double phi(double deviations) {
    double exponent = deviations * (LINEAR + CUBIC * deviations * deviations);
    double naturalLog = Math.max(0, exponent) + Math.log1p(Math.exp(-Math.abs(exponent)));
    return Math.min(HIGHEST_PHI, naturalLog / Math.log(10));
  }
}
