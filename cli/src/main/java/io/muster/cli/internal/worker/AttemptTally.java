package io.muster.cli.internal.worker;

import io.muster.cli.internal.failure.Failures;
import io.muster.cli.internal.output.Output;
import io.muster.client.ActiveJob;
import io.muster.client.AttemptEnd;
import io.muster.client.JobFailure;
import io.muster.ops.internal.text.ErrorSummary;
import io.muster.ops.internal.text.Text;
import io.muster.runners.internal.Runner;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;

/** Runs attempts, counts them as the log recorded them, and tells of those that did not succeed. */
final class AttemptTally implements AutoCloseable {
  private final Runner runner;
  private final Output out;
  private final Map<ActiveJob, CompletableFuture<Void>> uncounted = new ConcurrentHashMap<>();
  private final LongAdder succeeded = new LongAdder();
  private final LongAdder failed = new LongAdder();
  private final LongAdder stopped = new LongAdder();

  AttemptTally(Runner runner, Output out) {
    this.runner = runner;
    this.out = out;
  }

  byte[] run(ActiveJob job) throws InterruptedException {
    String attempt = "job " + Text.quoted(job.id()) + ", attempt " + job.attempt() + ", ";
    CompletableFuture<Void> counted = job.ended().thenAccept(end -> count(attempt, end));
    uncounted.put(job, counted);
    var unused = counted.thenRun(() -> uncounted.remove(job));
    try {
      return runner.run(job);
    } catch (IOException | UncheckedIOException e) {
      throw JobFailure.retryable("the worker's machine failed: " + Failures.describe(e));
    }
  }

  String summary() {
    return "attempts: %d succeeded, %d failed, %d stopped"
        .formatted(succeeded.sum(), failed.sum(), stopped.sum());
  }

  /** Waits until the attempts of a worker that has stopped are all counted. */
  @Override
  public void close() {
    uncounted.values().forEach(CompletableFuture::join);
  }

  private void count(String attempt, AttemptEnd end) {
    switch (end.outcome()) {
      case COMPLETED -> succeeded.increment();
      case FAILED -> tell(failed, attempt + "failed: " + ErrorSummary.wholeLine(end.detail()));
      case YIELDED -> tell(stopped, attempt + "was stopped and yielded");
      case LOST -> tell(stopped, attempt + "lost its lease: " + end.detail());
      case UNCONFIRMED -> tell(stopped, attempt + "may not be recorded: " + end.detail());
    }
  }

  private void tell(LongAdder count, String note) {
    count.increment();
    out.note(note);
  }
}
