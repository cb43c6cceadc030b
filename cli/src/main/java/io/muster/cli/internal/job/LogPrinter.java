package io.muster.cli.internal.job;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.google.gson.JsonObject;
import io.muster.cli.internal.output.Output;
import io.muster.client.Muster;
import io.muster.ops.internal.text.Text;
import io.muster.proto.AttemptLog;
import io.muster.proto.JobLog;
import io.muster.proto.LogChunk;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Prints a job's log: as text, or under {@code --json} one object a chunk. */
final class LogPrinter {
  private static final long POLL_MS = 250;

  /** A handler that is stopped by a cancel or a deadline writes on for a moment. */
  private static final long LAST_LINES_MS = 750;

  private final Muster muster;
  private final String jobId;
  private final Output out;
  private final LogText text = new LogText();
  private String cursor = "";
  private boolean empty = true;

  LogPrinter(Muster muster, String jobId, Output out) {
    this.muster = muster;
    this.jobId = jobId;
    this.out = out;
  }

  void print() {
    printFirst();
    end();
  }

  /** Goes on until the job has finished or is gone, or until the user stops it. */
  void follow(CompletableFuture<Void> stop) {
    boolean finished = printFirst();
    boolean wasLive = !finished;
    while (!finished && pause(POLL_MS, stop)) finished = printNext().orElse(true);
    if (wasLive && pause(LAST_LINES_MS, stop)) printNext();
    end();
  }

  private boolean printFirst() {
    return printNext().orElseThrow(() -> JobCommand.notFound(jobId));
  }

  /** Returns whether the job has finished, or nothing if it is not there. */
  private Optional<Boolean> printNext() {
    Optional<JobLog> reply = muster.queries().log(jobId, cursor);
    reply.ifPresent(this::show);
    return reply.map(JobLog::getFinished);
  }

  private void show(JobLog log) {
    cursor = log.getCursor();
    empty &= log.getAttemptsCount() == 0;
    if (!out.isJson()) {
      out.text(text.of(log));
      return;
    }
    for (AttemptLog attempt : log.getAttemptsList()) {
      for (LogChunk chunk : attempt.getChunksList()) {
        JsonObject row = Output.toJsonObject(chunk);
        row.addProperty("attempt", attempt.getAttempt());
        row.addProperty("writer", attempt.getWriter());
        out.line(row.toString());
      }
    }
  }

  private void end() {
    if (out.isJson()) return;
    out.text(text.end());
    if (empty)
      out.note(
          "job "
              + Text.quoted(jobId)
              + " has no log; it holds what attempts write to standard error or job.log");
  }

  /** Returns false if the user has asked to stop. */
  private static boolean pause(long ms, CompletableFuture<Void> stop) {
    CompletableFuture<Boolean> waited =
        new CompletableFuture<Boolean>().completeOnTimeout(true, ms, MILLISECONDS);
    Muster.await(CompletableFuture.anyOf(stop, waited));
    return !stop.isDone();
  }
}
