package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.applied;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Outcome;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.refusal.Refusal;
import java.time.Instant;
import java.util.regex.Pattern;

/** The job ids of a schedule's runs. */
public final class RunIds {
  private static final int SUFFIX_BYTES = 4;

  /** What follows the last @: a time in UTC, and the suffix of {@link #spare} if it has one. */
  private static final Pattern TIME =
      Pattern.compile("\\d{4}-\\d\\d-\\d\\dT\\d\\d:\\d\\d:\\d\\d(\\.\\d{3})?Z(~[0-9a-f]{8})?");

  private RunIds() {}

  static String of(String scheduleId, long dueMs) {
    return scheduleId + "@" + Instant.ofEpochMilli(dueMs);
  }

  /** Returns an id for a run whose own was taken before the upgrade. Nobody could foresee it. */
  static String spare(String runId, ByteString chainHead) {
    return runId + "~" + Hex.of(chainHead.substring(0, SUFFIX_BYTES));
  }

  /** Checks that a member may give a job this id. */
  public static Outcome checkFree(String jobId, RulesVersion version) {
    int at = jobId.lastIndexOf('@');
    boolean reserved =
        at > 0 && version.reservesGeneratedIds() && TIME.matcher(jobId.substring(at + 1)).matches();
    return reserved ? Refusal.JOB_ID_RESERVED.of(jobId) : applied();
  }
}
