package io.muster.cli.internal.job;

import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.Listing;
import io.muster.cli.internal.output.Output;
import io.muster.ops.internal.text.ErrorSummary;
import io.muster.proto.FailureCause;
import io.muster.proto.Job;
import io.muster.proto.KindCounts;
import io.muster.proto.KindQueue;
import java.util.List;
import java.util.stream.Stream;

/** The tables that {@code muster jobs} prints. */
record JobTables(Output out) {
  private static final long SECOND_MS = 1_000;

  void jobs(Stream<Job> jobs) {
    try (Listing table =
        out.table(
            "JOB",
            "KIND",
            "STATE",
            "ATTEMPT",
            "CLAIMER",
            "CREATED",
            "DELAYED UNTIL",
            "FINISHED",
            "ERROR")) {
      jobs.forEachOrdered(
          job ->
              table.row(
                  job,
                  job.getJobId(),
                  job.getKind(),
                  job.getState(),
                  job.getAttempt(),
                  out.names().show(job.getClaimer()),
                  second(job.getCreatedAtMs()),
                  second(job.getHold() == Job.Hold.DELAYED ? job.getRunAtMs() : 0),
                  second(job.getFinishedAtMs()),
                  out.isJson() ? "" : ErrorSummary.of(out.names().errorOf(job))));
      table.ifEmpty("no such jobs; 'muster submit KIND' schedules one");
    }
  }

  void counts(Stream<KindCounts> counts) {
    try (Listing table =
        out.table(
            "KIND",
            "CONTEXT",
            "PENDING",
            "CLAIMED",
            "COMPLETED",
            "FAILED",
            "CANCELLED",
            "SKIPPED",
            "CACHED",
            "READY",
            "DELAYED")) {
      counts.forEachOrdered(
          row ->
              table.row(
                  row,
                  row.getKind(),
                  row.getContext(),
                  row.getPending(),
                  row.getClaimed(),
                  row.getCompleted(),
                  row.getFailed(),
                  row.getCancelled(),
                  row.getSkipped(),
                  row.getCached(),
                  row.hasReady() ? row.getReady() : "?",
                  row.hasDelayed() ? row.getDelayed() : "?"));
      table.ifEmpty("no jobs yet; 'muster submit KIND' schedules one");
    }
  }

  void causes(List<FailureCause> causes) {
    try (Listing table = out.table("CAUSE", "JOBS", "KIND", "NEWEST", "ERROR")) {
      for (FailureCause cause : causes) {
        String error =
            cause.hasExample() ? ErrorSummary.of(cause.getExample().getError()) : "(other causes)";
        table.row(
            cause,
            cause.getCauseId(),
            cause.getCount(),
            cause.getKind(),
            cause.getExample().getJobId(),
            error);
      }
      table.ifEmpty("no such failures");
    }
    if (causes.isEmpty() || out.isJson()) return;
    out.note(
        "'muster jobs --cause CAUSE' lists one, and 'muster retry --cause CAUSE' retries its failed jobs");
  }

  void queues(Stream<KindQueue> queues, long nowMs) {
    try (Listing table = out.table("KIND", "CONTEXT", "READY", "LONGEST WAIT", "SERVED")) {
      queues.forEachOrdered(
          queue -> {
            long waitMs = Math.max(0, nowMs - queue.getOldestReadyMs());
            table.row(
                queue,
                queue.getKind(),
                queue.getContext(),
                queue.getReady(),
                Times.duration(waitMs - waitMs % SECOND_MS),
                queue.getUnserved() ? "by no worker" : "yes");
          });
      table.ifEmpty("no job is ready");
    }
  }

  private static String second(long epochMs) {
    return Times.moment(epochMs - epochMs % SECOND_MS);
  }
}
