package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.applied;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Job;
import io.muster.proto.Outcome;
import io.muster.proto.Receipt;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.refusal.Refusal;
import java.time.Instant;
import java.util.Optional;
import java.util.regex.Pattern;

/** The job ids of a schedule's runs. */
public final class RunIds {
  private static final int SUFFIX_BYTES = 4;
  private static final String BY_HAND = "~hand-";

  /**
   * What follows the last @: a time in UTC, and the suffix of {@link #spare} or {@link #byHand}.
   */
  private static final Pattern TIME =
      Pattern.compile(
          "\\d{4}-\\d\\d-\\d\\dT\\d\\d:\\d\\d:\\d\\d(\\.\\d{3})?Z(~(hand-)?[0-9a-f]{8})?");

  private RunIds() {}

  public static String of(String scheduleId, long dueMs) {
    return scheduleId + "@" + Instant.ofEpochMilli(dueMs);
  }

  /** Returns an id for a run whose own was taken before the upgrade. Nobody could foresee it. */
  static String spare(String runId, ByteString chainHead) {
    return runId + "~" + Hex.of(chainHead.substring(0, SUFFIX_BYTES));
  }

  /** Returns the id of the run that a RunSchedule op made, once its receipt says that it did. */
  public static Optional<String> byHand(String scheduleId, Receipt receipt) {
    if (receipt.getStatus() != Receipt.Status.APPLIED) return Optional.empty();
    return Optional.of(byHand(scheduleId, receipt.getLogTimeMs(), receipt.getOpId()));
  }

  static String byHand(String scheduleId, long logTimeMs, String opId) {
    return of(scheduleId, logTimeMs) + BY_HAND + opId.substring(opId.length() - 2 * SUFFIX_BYTES);
  }

  public static boolean isByHand(Job job) {
    return !job.getScheduleId().isEmpty()
        && job.getJobId().indexOf(BY_HAND, job.getScheduleId().length()) >= 0;
  }

  /** Checks that a member may give a job this id. */
  public static Outcome checkFree(String jobId, RulesVersion version) {
    int at = jobId.lastIndexOf('@');
    boolean reserved =
        at > 0 && version.reservesGeneratedIds() && TIME.matcher(jobId.substring(at + 1)).matches();
    return reserved ? Refusal.JOB_ID_RESERVED.of(jobId) : applied();
  }
}
