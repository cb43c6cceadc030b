package io.muster.audit.internal.history;

import io.muster.audit.internal.report.JobHistoryRow;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Receipt;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.roster.RunIds;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Picks from a log who scheduled, held, lost and finished one job, and under which authority. */
public final class JobHistory {
  private final String jobId;
  private final Authorities authorities;
  private final RefusedActions attempts;
  private final PausesOfJob pauses = new PausesOfJob();
  private final MissingRun missingRun;
  private final NameHistory names;
  private String serviceAuthor = "";

  /** The store is scratch space, and must not be the one that the log is replayed into. */
  public JobHistory(String jobId, Store scratch) {
    this.jobId = jobId;
    this.authorities = new Authorities(scratch);
    this.attempts = new RefusedActions(jobId);
    this.missingRun = new MissingRun(jobId);
    this.names = new NameHistory(scratch);
  }

  /** Takes each verified part of the chain in order, and returns what it says about the job. */
  public List<JobHistoryRow> accept(Event event) {
    if (event.getLink().hasOp()) {
      VerifiedOp op = VerifiedOp.trusted(event.getLink().getOp());
      attempts.arrived(op);
      pauses.arrived(op);
      serviceAuthor = event.getLink().getByService() ? event.getAuthor() : "";
    }
    names.accept(event);
    List<JobHistoryRow.Builder> rows = new ArrayList<>();
    for (Change change : event.getChangesList()) {
      if (change.hasGroupRow()) authorities.changed(change.getGroupRow(), event.getSequence());
      if (change.hasGroupRowRemoved()) {
        authorities.removed(change.getGroupRowRemoved(), event.getSequence());
      }
    }
    for (Change change : event.getChangesList()) {
      if (change.hasJob() && change.getJob().getJob().getJobId().equals(jobId)) {
        rows.add(row(event, change.getJob()));
        rows.addAll(pauses.changed(change.getJob().getJob()));
      } else {
        pauses.changed(change, event).ifPresent(rows::add);
        missingRun
            .changed(change, event.getLogTimeMs(), row -> finish(row, event).toBuilder())
            .ifPresent(rows::add);
      }
    }
    for (Receipt receipt : event.getReceiptsList()) {
      rows.addAll(attempts.refusedBy(receipt));
      pauses.decided(receipt);
      if (isRepeatedBy(receipt))
        rows.add(
            JobHistoryRow.newBuilder()
                .setCircumstance("submitted again")
                .setActor(receipt.getAuthor())
                .setOpId(receipt.getOpId())
                .setDetail("under its unique name, which added nothing"));
    }
    return rows.stream().map(row -> finish(row, event)).toList();
  }

  /** Returns, at the end of the log, the pause that kept a schedule from making the job. */
  public Optional<JobHistoryRow> pauseOfItsSchedule() {
    return missingRun.pause();
  }

  /** Adds, at the end of the log, the names that a row's keys were given only after it. */
  public JobHistoryRow withLaterNames(JobHistoryRow row) {
    return names.addTo(row.toBuilder()).build();
  }

  private boolean isRepeatedBy(Receipt receipt) {
    return receipt.getStatus() != Receipt.Status.BUFFERED
        && receipt.getOutcomesList().stream().anyMatch(it -> it.getExistingJobId().equals(jobId));
  }

  private static JobHistoryRow.Builder row(Event event, JobChange change) {
    Job job = change.getJob();
    JobHistoryRow.Builder row =
        JobHistoryRow.newBuilder()
            .setCause(change.getCause())
            .setState(job.getState())
            .setAttempt(job.getAttempt())
            .setActor(actor(change, or(change.getAuthor(), event.getAuthor())))
            .setDelegationId(change.getDelegationId())
            .setFormerClaimer(change.getFormerClaimer())
            .setOpId(or(change.getOpId(), event.getOpId()));
    return switch (change.getCause()) {
      case SCHEDULED -> row.setDetail(origin(job));
      case HELD, PASSED_OVER -> row.setDetail("in the line of key " + Text.quoted(job.getKey()));
      case FAILED, CANCELLED, SKIPPED, DEADLINE_PASSED -> row.setDetail(job.getError());
      case EXPIRED -> row.setFormerClaimer(or(change.getFormerClaimer(), job.getClaimer()));
      default -> row;
    };
  }

  private static String actor(JobChange change, String opAuthor) {
    Job job = change.getJob();
    return switch (change.getCause()) {
      case SCHEDULED -> job.getScheduler();
      case GRANTED, RENEWED, PROGRESSED, COMPLETED, FAILED, YIELDED ->
          or(change.getFormerClaimer(), job.getClaimer());
      case EXPIRED, CANCELLED, RETRIED, PASSED_OVER -> opAuthor;
      case SKIPPED -> job.getReplacedBy().isEmpty() ? "" : opAuthor;
      default -> "";
    };
  }

  private static String origin(Job job) {
    if (!job.getGraphId().isEmpty()) return "a task of graph " + Text.quoted(job.getGraphId());
    if (!job.getUnique().isEmpty()) return "unique as " + Text.quoted(job.getUnique());
    if (!job.getDebounce().isEmpty()) return "debounced as " + Text.quoted(job.getDebounce());
    if (job.getScheduleId().isEmpty()) return "";
    String run = "a run of schedule " + Text.quoted(job.getScheduleId());
    return RunIds.isByHand(job) ? run + ", asked for by hand" : run;
  }

  private JobHistoryRow finish(JobHistoryRow.Builder row, Event event) {
    if (!row.getActor().isEmpty()) row.setAuthority(authority(row));
    return names
        .addTo(row)
        .setSequence(event.getSequence())
        .setLogTimeMs(event.getLogTimeMs())
        .build();
  }

  private String authority(JobHistoryRow.Builder row) {
    if (row.getActor().equals(serviceAuthor)) return "the service";
    return authorities.of(or(row.getDelegationId(), row.getActor()));
  }

  private static String or(String preferred, String fallback) {
    return preferred.isEmpty() ? fallback : preferred;
  }
}
