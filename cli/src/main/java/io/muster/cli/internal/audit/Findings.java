package io.muster.cli.internal.audit;

import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.report.AuditReport;
import io.muster.cli.internal.input.Times;
import java.nio.file.Path;

/** Puts what a verification found into the words that all its commands use. */
public final class Findings {
  private static final String ALLOW = "pass --allow-unsigned-tail to take the entries on trust";

  private Findings() {}

  /** Returns the place, the fault, and the next step where an option offers one. */
  public static String fault(BadLogException finding) {
    return finding.getMessage()
        + switch (finding.fault()) {
          case BROKEN, UNTRUSTED_KEY, NEWER_RULES, NEVER_FOUNDED -> "";
          case UNCOVERED -> "; let a running sink write its next heartbeat, or " + ALLOW;
          case LONG_TAIL ->
              "; let a running sink write its next heartbeat, give the service's --heartbeat-interval, or "
                  + ALLOW;
          case CHECKPOINT_TOO_EARLY -> "; add those files, or give a later --checkpoint";
        };
  }

  /** Returns what no checkpoint covers. */
  public static String uncovered(AuditReport report) {
    if (report.getUncoveredEntries() == 0) return "nothing";
    return "entries %s to %s, which span %s; anyone could have left ops out of them, or changed their order and times"
        .formatted(
            report.getUncoveredFrom(),
            report.getUncoveredFrom() + report.getUncoveredEntries() - 1,
            Times.duration(report.getUncoveredSpanMs()));
  }

  /** Returns what is known about entries that were cut from the end. */
  public static String end(AuditReport report) {
    if (report.getKnownCheckpoint() > 0)
      return "reaches the known checkpoint at entry " + report.getKnownCheckpoint();
    long coveredMs = report.getCoveredTimeMs();
    return "later entries may exist%s; pass --checkpoint to catch a cut-off tail"
        .formatted(coveredMs == 0 ? "" : ", from " + Times.moment(coveredMs) + " on");
  }

  /** Returns the note for a log that does not count, and so does not fail the others. */
  public static String neverFounded(String groupId) {
    return "left out group "
        + groupId
        + ", which was never founded; its log holds only waiting ops";
  }

  public static String emptied(Path folder) {
    return folder
        + " has lost its group's files; put them back, or remove it to go on without that group";
  }

  static String unpinned(String did) {
    return did + " (from the files, where anyone could have put it; pin it with --service-key)";
  }
}
