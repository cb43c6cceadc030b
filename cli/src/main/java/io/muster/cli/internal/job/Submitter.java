package io.muster.cli.internal.job;

import com.google.gson.JsonObject;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.output.Output;
import io.muster.client.Muster;
import io.muster.client.MusterException;
import io.muster.client.Submission;
import io.muster.ops.internal.text.ErrorSummary;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Job;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.rules.internal.roster.Jobs;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Sends jobs and reports what became of them.
 *
 * @param waits whether to go on until the jobs have finished
 */
record Submitter(Muster muster, Output out, boolean waits, boolean offline) {
  void one(TypedJob typed) {
    Submission submission = muster.submit(typed.request());
    CompletableFuture<Job> ending = waits ? submission.finished() : null;
    Optional<Set<Submission>> repeats = repeats(typed.mayExist() ? List.of(submission) : List.of());
    existing(repeats)
        .ifPresent(
            job ->
                out.note(
                    "job %s already exists (%s)%s"
                        .formatted(
                            Text.quoted(submission.id()),
                            job.states(),
                            job.howToRun().map("; "::concat).orElse(""))));
    if (ending == null) {
      out.result(row(submission, repeats), submission.id());
      return;
    }
    Job job = Muster.await(ending);
    if (out.isJson()) {
      out.line(Output.toJson(job));
    } else if (Jobs.hasSucceeded(job)) {
      out.bytes(job.getResult().toByteArray());
    }
    if (!Jobs.hasSucceeded(job)) throw CommandException.failed(howItEnded(job));
  }

  /** One refused job does not keep the others from being scheduled. */
  void all(List<TypedJob> jobs) {
    List<Submission> submissions =
        jobs.stream().map(TypedJob::request).map(muster::submit).toList();
    List<CompletableFuture<Job>> endings =
        waits ? submissions.stream().map(Submission::finished).toList() : List.of();
    Optional<Set<Submission>> repeats =
        repeats(
            IntStream.range(0, jobs.size())
                .filter(i -> jobs.get(i).mayExist())
                .mapToObj(submissions::get)
                .toList());
    Optional<ExistingJobs> existing = existing(repeats);
    Refusals refusals = new Refusals(out);
    for (int i = 0; i < submissions.size(); i++) {
      Submission submission = submissions.get(i);
      CompletableFuture<Job> ending = waits ? endings.get(i) : null;
      refusals.attempt(submission.id(), () -> report(submission, ending, repeats, refusals));
    }
    long accepted =
        submissions.stream().filter(it -> !it.accepted().isCompletedExceptionally()).count();
    Optional<String> tally = existing.map(it -> tally(accepted, it));
    if (waits || out.isJson()) tally.ifPresent(out::note);
    if (!out.isJson()) {
      String done = Output.count(jobs.size() - refusals.count(), "job");
      out.line(waits ? "completed " + done : tally.orElse("submitted " + done));
    }
    existing.flatMap(ExistingJobs::howToRun).ifPresent(out::note);
    refusals.failIfAny(jobs.size());
  }

  /** Returns nothing if they cannot be told. The jobs are no less submitted for that. */
  private Optional<Set<Submission>> repeats(List<Submission> mayExist) {
    if (offline) return Optional.empty();
    try {
      return Optional.of(Repeats.among(mayExist, muster));
    } catch (MusterException e) {
      // A submission's own failure is reported in its turn.
      if (mayExist.stream().noneMatch(it -> it.accepted().isCompletedExceptionally())) {
        out.warn("cannot tell whether a job existed already: " + e.getMessage());
      }
      return Optional.empty();
    }
  }

  private Optional<ExistingJobs> existing(Optional<Set<Submission>> repeats) {
    return repeats
        .filter(all -> !all.isEmpty())
        .map(all -> ExistingJobs.lookUp(all.stream().map(Submission::id).toList(), muster));
  }

  private static String tally(long accepted, ExistingJobs existing) {
    int count = existing.ids().size();
    return "%d new, %d already %s (%s)"
        .formatted(accepted - count, count, count == 1 ? "exists" : "exist", existing.states());
  }

  private void report(
      Submission submission,
      @Nullable CompletableFuture<Job> ending,
      Optional<Set<Submission>> repeats,
      Refusals refusals) {
    if (ending == null) {
      JsonObject row = row(submission, repeats);
      if (out.isJson()) out.line(row.toString());
      return;
    }
    Job job = Muster.await(ending);
    if (out.isJson()) out.line(Output.toJson(job));
    if (!Jobs.hasSucceeded(job)) refusals.add(howItEnded(job));
  }

  private static JsonObject row(Submission submission, Optional<Set<Submission>> repeats) {
    Receipt receipt = Muster.await(submission.accepted());
    JsonObject row = new JsonObject();
    row.addProperty("jobId", submission.id());
    row.addProperty("opId", receipt.getOpId());
    // The op may hold other jobs, and be PARTIAL for their sake.
    boolean queued = receipt.getReason() == Reason.IN_OUTBOX;
    row.addProperty("status", (queued ? Receipt.Status.BUFFERED : Receipt.Status.APPLIED).name());
    row.addProperty("sequence", String.valueOf(receipt.getSequence()));
    repeats.ifPresent(all -> row.addProperty("new", !all.contains(submission)));
    return row;
  }

  private static String howItEnded(Job job) {
    return "job %s ended %s: %s"
        .formatted(
            Text.quoted(job.getJobId()),
            Output.word(job.getState()),
            ErrorSummary.wholeLine(job.getError()));
  }
}
