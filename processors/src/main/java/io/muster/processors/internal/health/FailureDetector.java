package io.muster.processors.internal.health;

import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.ClaimNext;
import io.muster.proto.WorkerHealth;
import java.util.List;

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
  private final AskedKinds asked = new AskedKinds();
  private final RecentNames hosts = new RecentNames();
  private final RecentNames kinds = new RecentNames();
  private long lastSeenMs;
  private double meanGapMs;
  private double variance;
  private long waitMs;
  private long restMs;

  /** The end of the silence that a resting claim excuses, or 0. */
  private long restEndsMs;

  private long backByMs = Long.MAX_VALUE;

  private long leaseMs;
  private long unfilled;
  private int failures;

  FailureDetector(String did) {
    this.did = did;
  }

  void beat(long nowMs) {
    if (lastSeenMs > 0 && lastSeenMs <= nowMs && restEndsMs == 0) {
      // An outage says nothing about the gaps to expect once the worker is back.
      double gapMs = Math.min((double) (nowMs - lastSeenMs), expectedMs() + deviationMs());
      double error = gapMs - meanGapMs;
      meanGapMs += GAIN * error;
      variance += GAIN * (error * error - variance);
    }
    lastSeenMs = nowMs;
    restEndsMs = restMs > 0 && unfilled > 0 ? nowMs + waitMs + restMs : 0;
  }

  /** A live worker that has lost its stream is back within its wait. */
  void listens(boolean listening, long nowMs) {
    backByMs = listening ? Long.MAX_VALUE : nowMs + waitMs;
  }

  /** A live worker speaks soon after it is called or its slots are filled. */
  private void cutRest(long nowMs) {
    restEndsMs = Math.min(restEndsMs, nowMs + (unfilled > 0 ? waitMs : leaseMs));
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
    restMs = claim.getRestMs();
    unfilled = waitMs == 0 ? 0 : unfilled + claim.getCount();
  }

  void saw(Change change, long nowMs) {
    if (change.hasClaimEnded() && restEndsMs > 0) {
      cutRest(nowMs);
      unfilled = Math.max(0, unfilled - change.getClaimEnded().getUnfilled());
    }
    switch (change.getJob().getCause()) {
      case GRANTED -> {
        unfilled = Math.max(0, unfilled - 1);
        if (unfilled == 0) cutRest(nowMs);
      }
      case COMPLETED -> failures = 0;
      case FAILED, EXPIRED -> failures++;
      default -> {}
    }
  }

  void askedFor(ClaimNext claim, long nowMs) {
    asked.add(did, claim, nowMs);
    long lastsMs = claim.getWaitMs() + claim.getRestMs() + claim.getLeaseDurationMs();
    kinds.add(claim.getKindsList(), nowMs, lastsMs);
    if (!claim.getHost().isEmpty()) hosts.add(List.of(claim.getHost()), nowMs, lastsMs);
  }

  /**
   * Returns what it has asked for lately, unless it has gone silent. Failing jobs is serving them.
   */
  List<AskedKinds.Claim> claims(long nowMs) {
    return phiAt(nowMs) < DOWN_PHI ? asked.recent(nowMs) : List.of();
  }

  WorkerHealth health(long nowMs) {
    double phi = phiAt(nowMs);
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

  /** Returns its health with its hosts and kinds. */
  WorkerHealth described(long nowMs) {
    return health(nowMs).toBuilder()
        .addAllHosts(hosts.at(nowMs))
        .addAllKinds(kinds.at(nowMs))
        .setMoreKinds(kinds.lacksSomeAt(nowMs))
        .build();
  }

  private double phiAt(long nowMs) {
    return phi((nowMs - lastSeenMs - expectedMs()) / deviationMs());
  }

  private double expectedMs() {
    long excusedMs =
        Math.max(Math.min(restEndsMs, backByMs) - lastSeenMs, unfilled > 0 ? waitMs : leaseMs);
    return Math.max(meanGapMs, (double) excusedMs);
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
