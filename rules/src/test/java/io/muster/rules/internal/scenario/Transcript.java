package io.muster.rules.internal.scenario;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.Change;
import io.muster.proto.Delegation;
import io.muster.proto.GroupRow;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Outcome;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.rig.Names;
import io.muster.rules.internal.rig.Rig;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/** Prints what a step did, in the words of scenario files. */
record Transcript(Names names) {
  private static final long YEAR_1973_MS = 100_000_000_000L;

  List<String> of(Step step) {
    List<String> lines = new ArrayList<>();
    Rig.changes(step).forEach(change -> lines.add(change(change)));
    step.evictedJobs().forEach(id -> lines.add(id + " evicted"));
    for (Receipt receipt : Rig.receipts(step)) {
      boolean chore = receipt.getAuthor().equals(names.did("service"));
      if (!chore || receipt.getStatus() != Receipt.Status.APPLIED) lines.add(receipt(receipt));
    }
    return lines.stream()
        .map(names::shorten)
        .map(line -> line.replace("? ", "").replaceAll("~hand-\\w+", "~hand"))
        .toList();
  }

  static String time(long timeMs) {
    return timeMs < YEAR_1973_MS ? Long.toString(timeMs) : Instant.ofEpochMilli(timeMs).toString();
  }

  static String word(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }

  private static String receipt(Receipt receipt) {
    String text = receipt.getOpId() + " " + receipt.getStatus();
    if (receipt.getStatus() == Receipt.Status.PARTIAL) {
      text += " " + receipt.getOutcomesList().stream().map(Outcome::getReason).toList();
    } else if (receipt.getReason() != Reason.NONE) {
      text += " " + receipt.getReason();
      assertThat(receipt.getDetail()).as("the detail of " + receipt.getReason()).isNotEmpty();
    }
    for (Outcome outcome : receipt.getOutcomesList()) {
      if (!outcome.getExistingJobId().isEmpty()) text += ", as " + outcome.getExistingJobId();
    }
    if (receipt.getClockOffsetMs() != 0) text += " by " + receipt.getClockOffsetMs();
    return receipt.getDuplicate() ? text + " (duplicate)" : text;
  }

  private static String change(Change change) {
    return switch (change.getChangeCase()) {
      case JOB -> job(change.getJob());
      case CLAIM_ENDED ->
          "claim of %s ended, %d unfilled"
              .formatted(change.getClaimEnded().getClaimer(), change.getClaimEnded().getUnfilled());
      case MISSING_PARENT -> "missing parent " + change.getMissingParent().getOpId();
      case GRAPH ->
          "graph " + change.getGraph().getGraphId() + " " + word(change.getGraph().getState());
      case ARTIFACT -> "artifact " + change.getArtifact().getArtifactId();
      case LEFT_OUT_RUN ->
          "run of %s left out, %s"
              .formatted(
                  change.getLeftOutRun().getScheduleId(),
                  change.getLeftOutRun().getRefusal().getReason());
      case DERIVATION ->
          (change.getDerivation().getLate() ? "late " : "")
              + "derivation by "
              + change.getDerivation().getCoordinator();
      case GROUP_ROW -> {
        GroupRow row = change.getGroupRow();
        boolean revoked = row.getDelegation().getState() == Delegation.State.REVOKED;
        yield (revoked ? "revoked " : "+ ") + RowNames.of(row);
      }
      case GROUP_ROW_REMOVED -> "- " + RowNames.of(change.getGroupRowRemoved());
      case CHANGE_NOT_SET -> "an empty change";
    };
  }

  private static String job(JobChange change) {
    Job job = change.getJob();
    String more =
        switch (change.getCause()) {
          case READY, RETRIED -> job.getHold() == Job.Hold.IN_LINE ? ", in line" : "";
          case SCHEDULED -> job.getHold() == Job.Hold.NOT_HELD ? "" : ", " + word(job.getHold());
          case GRANTED ->
              " to %s, attempt %d, until %s"
                  .formatted(job.getClaimer(), job.getAttempt(), time(job.getLeaseDeadlineMs()));
          case RENEWED -> " until " + time(job.getLeaseDeadlineMs());
          case REDATED ->
              LongStream.of(job.getLeaseDeadlineMs(), job.getRunAtMs(), job.getDeadlineMs())
                  .mapToObj(timeMs -> timeMs == 0 ? "-" : time(timeMs))
                  .collect(Collectors.joining(" ", ": ", ""));
          case PROGRESSED -> " to " + job.getProgress().getPercent() + "%";
          case COMPLETED ->
              (job.getState() == Job.State.CACHED ? " from the cache" : "")
                  + (job.getResult().isEmpty() ? "" : " with " + job.getResult().toStringUtf8());
          case FAILED, EXPIRED -> job.getState() == Job.State.FAILED ? " for good" : "";
          default -> "";
        };
    if (job.getHoldsKey()) more += ", holding its key";
    String under = change.getDelegationId().isEmpty() ? "" : ", under " + change.getDelegationId();
    return job.getJobId() + " " + word(change.getCause()) + more + under;
  }
}
