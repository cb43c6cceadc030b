package io.muster.rules.internal;

import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Receipt;
import io.muster.rules.internal.roster.RunIds;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Cuts one event down to what a reader may see.
 *
 * <p>A step also fires timers and fills claims, so an op on hidden jobs can bring visible changes
 * with it. Another key's op is therefore named only if it made one of those changes itself.
 */
final class EventFilter {
  private final Reader reader;
  private final Event event;
  private final Set<String> visibleOps = new HashSet<>();

  EventFilter(Reader reader, Event event) {
    this.reader = reader;
    this.event = event;
  }

  Optional<Event> visible() {
    List<Change> changes = new ArrayList<>();
    for (Change change : event.getChangesList()) {
      if (!maySee(change)) continue;
      changes.add(change);
      if (!reader.mayReadAll()) noteItsOp(change);
    }
    Event.Builder visible = event.toBuilder().clearLink().clearChanges().clearReceipts();
    for (Change change : changes) visible.addChanges(change.hasJob() ? shown(change) : change);
    for (Receipt receipt : event.getReceiptsList()) {
      if (maySee(receipt)) visible.addReceipts(receipt);
    }
    if (!mayName(event.getOpId(), event.getAuthor())) visible.clearOpId().clearAuthor();
    boolean empty = visible.getChangesCount() + visible.getReceiptsCount() == 0;
    return empty && !event.hasHeartbeat() ? Optional.empty() : Optional.of(visible.build());
  }

  private boolean maySee(Change change) {
    return switch (change.getChangeCase()) {
      case JOB ->
          reader.maySee(change.getJob().getJob()) || isReader(change.getJob().getFormerClaimer());
      case CLAIM_ENDED -> reader.maySeeOpsOf(change.getClaimEnded().getClaimer());
      case MISSING_PARENT -> true;
      case GRAPH -> reader.maySee(change.getGraph());
      case ARTIFACT -> reader.maySee(change.getArtifact());
      case DERIVATION ->
          reader.readsEveryKind() || isReader(change.getDerivation().getCoordinator());
      case GROUP_ROW -> reader.maySee(change.getGroupRow());
      case GROUP_ROW_REMOVED -> reader.maySee(change.getGroupRowRemoved());
      case LEFT_OUT_RUN -> reader.maySee(change.getLeftOutRun());
      case CHANGE_NOT_SET -> false;
    };
  }

  /** Any receipt but that of an op applied whole may tell of an action on something hidden. */
  private boolean maySee(Receipt receipt) {
    return reader.maySeeOpsOf(receipt.getAuthor())
        || (reader.readsEveryKind()
            && receipt.getStatus() == Receipt.Status.APPLIED
            && receipt.getOutcomesCount() == 0
            && visibleOps.contains(receipt.getOpId()));
  }

  private void noteItsOp(Change change) {
    JobChange job = change.getJob();
    boolean byAnother = !job.getOpId().isEmpty();
    if (isMadeBy(byAnother ? job.getAuthor() : event.getAuthor(), change)) {
      visibleOps.add(byAnother ? job.getOpId() : event.getOpId());
    }
  }

  private boolean isMadeBy(String author, Change change) {
    return switch (change.getChangeCase()) {
      case JOB -> isMadeBy(author, change.getJob());
      case ARTIFACT -> change.getArtifact().getAuthor().equals(author);
      case DERIVATION -> change.getDerivation().getCoordinator().equals(author);
      case GROUP_ROW, GROUP_ROW_REMOVED -> true;
      // An op on a graph shows in the changes to its tasks.
      case GRAPH, CLAIM_ENDED, MISSING_PARENT, LEFT_OUT_RUN, CHANGE_NOT_SET -> false;
    };
  }

  private boolean isMadeBy(String author, JobChange change) {
    Job job = change.getJob();
    boolean submitted =
        job.getScheduler().equals(author)
            && (job.getScheduleId().isEmpty() || RunIds.isByHand(job))
            && job.getCreatedAtMs() == event.getLogTimeMs();
    return switch (change.getCause()) {
      case SCHEDULED -> submitted;
      case GRANTED -> submitted || job.getClaimer().equals(author);
      case RENEWED,
          PROGRESSED,
          COMPLETED,
          FAILED,
          YIELDED,
          EXPIRED,
          CANCELLED,
          RETRIED,
          PASSED_OVER ->
          true;
      case READY,
          HELD,
          RELEASED,
          DEADLINE_PASSED,
          SKIPPED,
          REDATED,
          CAUSE_UNSPECIFIED,
          UNRECOGNIZED ->
          false;
    };
  }

  /** An event does not say what kinds a task's graph has, so in doubt the graph is hidden. */
  private Change shown(Change change) {
    JobChange whole = change.getJob();
    Job job = whole.getJob();
    boolean hidesOp = !whole.getOpId().isEmpty() && !mayName(whole.getOpId(), whole.getAuthor());
    boolean hidesGraph = !job.getGraphId().isEmpty() && !reader.surelySeesGraphOf(job);
    boolean hidesPayload = !reader.maySeePayload(job);
    if (!hidesOp && !hidesGraph && !hidesPayload) return change;
    JobChange.Builder cut = whole.toBuilder();
    if (hidesPayload) cut.getJobBuilder().clearPayload();
    if (hidesOp) cut.clearOpId().clearAuthor();
    if (hidesGraph) cut.setJob(Reader.withoutOtherTasks(job));
    if (hidesGraph && !reader.holds(job)) cut.clearGraphInput();
    return change.toBuilder().setJob(cut).build();
  }

  private boolean mayName(String opId, String author) {
    return reader.maySeeOpsOf(author) || visibleOps.contains(opId);
  }

  private boolean isReader(String did) {
    return reader.did().equals(did);
  }
}
