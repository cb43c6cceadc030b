package io.muster.cli.internal.job;

import com.google.gson.JsonObject;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.output.Output;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Submission;
import io.muster.ops.internal.text.ErrorSummary;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Job;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.rules.internal.roster.Jobs;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Sends jobs and reports what became of them.
 *
 * @param waits whether to go on until the jobs have finished
 */
record Submitter(Muster muster, Output out, boolean waits) {
  void one(JobRequest request) {
    Submission submission = muster.submit(request);
    if (!waits) {
      out.result(row(submission), submission.id());
      return;
    }
    Job job = Muster.await(submission.finished());
    if (out.isJson()) {
      out.line(Output.toJson(job));
    } else if (Jobs.hasSucceeded(job)) {
      out.bytes(job.getResult().toByteArray());
    }
    if (!Jobs.hasSucceeded(job)) throw CommandException.failed(howItEnded(job));
  }

  /** One refused job does not keep the others from being scheduled. */
  void all(List<JobRequest> requests) {
    List<Submission> submissions = requests.stream().map(muster::submit).toList();
    List<CompletableFuture<Job>> endings =
        waits ? submissions.stream().map(Submission::finished).toList() : List.of();
    Refusals refusals = new Refusals(out);
    for (int i = 0; i < submissions.size(); i++) {
      Submission submission = submissions.get(i);
      CompletableFuture<Job> ending = waits ? endings.get(i) : null;
      refusals.attempt(submission.id(), () -> report(submission, ending, refusals));
    }
    if (!out.isJson()) {
      long done = requests.size() - refusals.count();
      out.line((waits ? "completed " : "submitted ") + Output.count(done, "job"));
    }
    refusals.failIfAny(requests.size());
  }

  private void report(
      Submission submission, @Nullable CompletableFuture<Job> ending, Refusals refusals) {
    if (ending == null) {
      JsonObject row = row(submission);
      if (out.isJson()) out.line(row.toString());
      return;
    }
    Job job = Muster.await(ending);
    if (out.isJson()) out.line(Output.toJson(job));
    if (!Jobs.hasSucceeded(job)) refusals.add(howItEnded(job));
  }

  private static JsonObject row(Submission submission) {
    Receipt receipt = Muster.await(submission.accepted());
    JsonObject row = new JsonObject();
    row.addProperty("jobId", submission.id());
    row.addProperty("opId", receipt.getOpId());
    // The op may hold other jobs, and be PARTIAL for their sake.
    boolean queued = receipt.getReason() == Reason.IN_OUTBOX;
    row.addProperty("status", (queued ? Receipt.Status.BUFFERED : Receipt.Status.APPLIED).name());
    row.addProperty("sequence", String.valueOf(receipt.getSequence()));
    return row;
  }

  private static String howItEnded(Job job) {
    return "job %s ended %s: %s"
        .formatted(
            Text.quoted(job.getJobId()),
            Output.word(job.getState()),
            ErrorSummary.of(job.getError()));
  }
}
