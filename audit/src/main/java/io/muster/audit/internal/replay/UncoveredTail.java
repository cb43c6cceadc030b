package io.muster.audit.internal.replay;

import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.file.BadLogException.Fault;
import io.muster.audit.internal.file.FramePlace;
import io.muster.audit.internal.report.AuditReport;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.text.Durations;
import io.muster.proto.Event;
import io.muster.rules.internal.Step;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The entries after the last checkpoint. Their ops are signed, but anyone can choose among them and
 * give them any order and log times. A log that is still growing has a short one, so only that may
 * pass.
 */
public final class UncoveredTail {
  /** One interval until the heartbeat, one for a takeover, and one that the new owner waits. */
  private static final int INTERVALS = 3;

  /** What the reader's clock may be behind the broker's. */
  private static final long MAX_SKEW_MS = Duration.ofHours(1).toMillis();

  private final long coveredTo;
  private final long coveredTimeMs;
  private @Nullable FramePlace start;
  private long entries;
  private long earliestTimeMs = Long.MAX_VALUE;
  private long latestTimeMs;
  private long earliestStampMs = Long.MAX_VALUE;
  private long latestStampMs;

  /** Starts after a covered entry, or with two zeros at the start of the log. */
  public UncoveredTail(long coveredTo, long coveredTimeMs) {
    this.coveredTo = coveredTo;
    this.coveredTimeMs = coveredTimeMs;
  }

  /** Returns how long a tail may grow while it waits for a heartbeat. */
  public static long allowedMs(Duration heartbeatInterval) {
    return INTERVALS * heartbeatInterval.toMillis();
  }

  /** Adds an entry that has just been replayed, given its first part. */
  public void add(Event event, VerifiedOp op, Step step, Predicate<String> isMember) {
    entries++;
    long timeMs = event.getLogTimeMs();
    earliestTimeMs = Math.min(earliestTimeMs, timeMs);
    // A tail that goes back behind its checkpoint spans that distance too.
    latestTimeMs = Math.max(latestTimeMs, Math.max(timeMs, coveredTimeMs));
    // Any key can have an op refused, so a stranger's clock must not fail an honest log.
    if (step.accepted(op.id()) || event.getLink().getByService() || isMember.test(op.author())) {
      addStamp(op.wallMs());
    }
  }

  public boolean isEmpty() {
    return entries == 0;
  }

  /** Returns whether a log that is still growing may have this tail. */
  public boolean isShort(Duration heartbeatInterval, long nowMs) {
    try {
      requireShort(false, heartbeatInterval, nowMs);
      return true;
    } catch (BadLogException e) {
      return false;
    }
  }

  void startsAt(FramePlace place) {
    start = place;
  }

  /** An op stamped before the checkpoint did arrive late, or the covered entries would hold it. */
  private void addStamp(long wallMs) {
    if (wallMs <= coveredTimeMs) return;
    earliestStampMs = Math.min(earliestStampMs, wallMs);
    latestStampMs = Math.max(latestStampMs, wallMs);
  }

  void describeIn(AuditReport.Builder report) {
    report.setCoveredTimeMs(coveredTimeMs);
    if (entries == 0) return;
    report
        .setUncoveredFrom(coveredTo + 1)
        .setUncoveredEntries(entries)
        .setUncoveredSpanMs(spanMs());
  }

  /** Throws unless a sink could have written this tail while it waited for a heartbeat. */
  void requireShort(boolean markedAsEnded, Duration heartbeatInterval, long nowMs)
      throws BadLogException {
    if (entries == 0) return;
    if (coveredTo == 0) throw uncovered(Fault.UNCOVERED, "which are the whole log");
    if (markedAsEnded) throw uncovered(Fault.UNCOVERED, "though an export always ends with one");
    // A group restored with such an entry would have lost what was due by then.
    // A clock that is behind even the checkpoint is wrong, and can tell nothing.
    long latestMs = nowMs + MAX_SKEW_MS;
    if (latestTimeMs > latestMs && coveredTimeMs <= latestMs) {
      throw uncovered(
          Fault.UNCOVERED,
          "whose log time reaches %s, the future by this machine's clock"
              .formatted(Instant.ofEpochMilli(latestTimeMs)));
    }
    long allowedMs = allowedMs(heartbeatInterval);
    if (spanMs() <= allowedMs) return;
    boolean byLogTime = latestTimeMs - earliestTimeMs > allowedMs;
    throw uncovered(
        Fault.LONG_TAIL,
        "which span %s %s, where heartbeats every %s allow %s"
            .formatted(
                Durations.spell(byLogTime ? latestTimeMs - earliestTimeMs : spanMs()),
                byLogTime ? "of log time" : "by their ops' clocks",
                Durations.spell(heartbeatInterval.toMillis()),
                Durations.spell(allowedMs)));
  }

  BadLogException uncovered(Fault fault, String why) {
    BadLogException finding =
        new BadLogException(
            fault,
            coveredTo + 1,
            "no signed checkpoint covers entries %s to %s, %s"
                .formatted(coveredTo + 1, coveredTo + entries, why));
    return start == null ? finding : finding.at(start);
  }

  /**
   * It counts from the first entry, not from the checkpoint, since a group may lie idle between.
   */
  private long spanMs() {
    return Math.max(
        Math.max(latestTimeMs, latestStampMs) - earliestTimeMs, latestStampMs - earliestStampMs);
  }
}
