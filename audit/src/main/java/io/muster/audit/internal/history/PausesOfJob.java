package io.muster.audit.internal.history;

import io.muster.audit.internal.report.JobHistoryRow;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.Pause;
import io.muster.proto.Receipt;
import io.muster.rules.internal.roster.Jobs;
import io.muster.rules.internal.step.Patterns;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Follows a group's pauses, and tells of those that held one job back. */
final class PausesOfJob {
  private final Map<String, Pause> pauses = new HashMap<>();

  /** The kind that each ResumeKind op names, until its final receipt. */
  private final Map<String, String> resumptions = new HashMap<>();

  /** The pauses that have been told of, and whose end has not. */
  private final Set<String> told = new HashSet<>();

  private Job job = Job.getDefaultInstance();

  void arrived(VerifiedOp op) {
    for (Action action : op.op().getActionsList()) {
      if (action.hasResumeKind()) resumptions.put(op.id(), action.getResumeKind().getKind());
    }
  }

  /** Takes the job as a change has left it. */
  List<JobHistoryRow.Builder> changed(Job changed) {
    job = changed;
    return pauses.values().stream()
        .filter(pause -> !told.contains(pause.getKind()))
        .flatMap(pause -> began(pause).stream())
        .toList();
  }

  /** Takes any other change. */
  Optional<JobHistoryRow.Builder> changed(Change change, Event event) {
    if (change.getGroupRow().hasPause()) {
      Pause pause = change.getGroupRow().getPause();
      pauses.put(pause.getKind(), pause);
      return began(pause);
    }
    Pause ended = pauses.remove(change.getGroupRowRemoved().getPause().getKind());
    if (ended == null || !told.remove(ended.getKind()) || Jobs.isFinished(job))
      return Optional.empty();
    JobHistoryRow.Builder row = row("kind resumed").setDetail(Text.quoted(ended.getKind()));
    for (Receipt receipt : event.getReceiptsList()) {
      boolean endedIt =
          receipt.getStatus() == Receipt.Status.APPLIED
              && ended.getKind().equals(resumptions.get(receipt.getOpId()));
      if (endedIt && (ended.getUntilMs() == 0 || ended.getUntilMs() > event.getLogTimeMs())) {
        return Optional.of(row.setActor(receipt.getAuthor()).setOpId(receipt.getOpId()));
      }
    }
    return Optional.of(row);
  }

  void decided(Receipt receipt) {
    if (receipt.getStatus() != Receipt.Status.BUFFERED) resumptions.remove(receipt.getOpId());
  }

  private Optional<JobHistoryRow.Builder> began(Pause pause) {
    if (job.getState() != Job.State.PENDING
        || !Patterns.filter(pause.getKind()).test(job.getKind())) return Optional.empty();
    told.add(pause.getKind());
    String since = " since " + Instant.ofEpochMilli(pause.getSinceMs());
    String until =
        pause.getUntilMs() == 0 ? "" : " until " + Instant.ofEpochMilli(pause.getUntilMs());
    return Optional.of(
        row("kind paused")
            .setActor(pause.getAuthor())
            .setDelegationId(pause.getDelegationId())
            .setDetail(Text.quoted(pause.getKind()) + since + until));
  }

  private JobHistoryRow.Builder row(String circumstance) {
    return JobHistoryRow.newBuilder().setCircumstance(circumstance).setState(job.getState());
  }
}
