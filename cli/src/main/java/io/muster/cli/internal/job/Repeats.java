package io.muster.cli.internal.job;

import io.muster.client.EventQuery;
import io.muster.client.EventStream;
import io.muster.client.LoggedEvent;
import io.muster.client.Muster;
import io.muster.client.MusterException;
import io.muster.client.RefusedException;
import io.muster.client.Submission;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.JobChange;
import io.muster.proto.Receipt;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Set;

/**
 * Finds the submissions that added nothing, since their job existed. Their receipts look like any
 * other, but the log has a SCHEDULED change only for a new job. That holds under every version of
 * the rules, and a key is shown its own jobs even if it may not read.
 */
final class Repeats {
  private Repeats() {}

  /** Waits for the receipts. A submission that was refused is no repeat. */
  static Set<Submission> among(List<Submission> submissions, Muster muster) {
    Map<Submission, Receipt> accepted = new LinkedHashMap<>();
    for (Submission submission : submissions) {
      try {
        accepted.put(submission, Muster.await(submission.accepted()));
      } catch (RefusedException reportedLater) {
        // It is neither new nor a repeat.
      }
    }
    if (accepted.isEmpty()) return Set.of();
    Set<String> created = createdBy(List.copyOf(accepted.values()), muster);
    Set<Submission> repeats = new LinkedHashSet<>(accepted.keySet());
    // Of two lines with one id, only the first made the job.
    repeats.removeIf(submission -> created.remove(submission.id()));
    return repeats;
  }

  private static Set<String> createdBy(List<Receipt> receipts, Muster muster) {
    LongSummaryStatistics entries =
        receipts.stream().mapToLong(Receipt::getSequence).summaryStatistics();
    Set<String> unseenOps = new HashSet<>();
    receipts.forEach(receipt -> unseenOps.add(receipt.getOpId()));
    Set<String> created = new HashSet<>();
    // It follows the log, since a receipt can come before its entry is committed.
    EventQuery query = EventQuery.after(entries.getMin() - 1).view(EventQuery.View.OWN).follow();
    try (EventStream events = muster.events(query)) {
      for (LoggedEvent logged : events) {
        Event event = logged.event();
        if (event.getSequence() > entries.getMax()) break;
        for (Change change : event.getChangesList()) {
          JobChange how = change.getJob();
          String opId = how.getOpId().isEmpty() ? event.getOpId() : how.getOpId();
          if (how.getCause() == JobChange.Cause.SCHEDULED && unseenOps.contains(opId)) {
            created.add(how.getJob().getJobId());
          }
        }
        // An entry's receipts come after all of its changes.
        for (Receipt receipt : event.getReceiptsList()) {
          if (receipt.getStatus() != Receipt.Status.BUFFERED) unseenOps.remove(receipt.getOpId());
        }
        if (unseenOps.isEmpty()) return created;
      }
    }
    throw new MusterException("the group's events lack the entry of a receipt");
  }
}
