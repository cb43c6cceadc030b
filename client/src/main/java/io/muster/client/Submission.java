package io.muster.client;

import io.muster.client.internal.Futures;
import io.muster.client.internal.session.JobWatch;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Job;
import io.muster.proto.Receipt;
import io.muster.rules.internal.roster.Jobs;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A job that has been handed to the SDK. Dropping it does not affect the job. */
public final class Submission {
  private final String id;
  private final boolean named;
  private final CompletableFuture<Receipt> accepted;
  private final JobWatch watch;
  private final JobWatch.Ending ending;
  private @Nullable CompletableFuture<Job> finished;

  Submission(
      String id,
      boolean named,
      CompletableFuture<Receipt> accepted,
      JobWatch watch,
      JobWatch.Ending ending) {
    this.id = id;
    this.named = named;
    this.accepted = accepted;
    this.watch = watch;
    this.ending = ending;
  }

  /**
   * Returns the job's id. For a {@linkplain JobRequest#unique unique} job, ask once it is accepted:
   * it is then the id of the job that was there already, if one was.
   */
  public String id() {
    if (!named || !accepted.isDone() || accepted.isCompletedExceptionally()) return id;
    Receipt receipt = accepted.join();
    return receipt.getOutcomesCount() == 0 ? id : receipt.getOutcomes(0).getExistingJobId();
  }

  /**
   * Returns a future that ends once the job is durably scheduled. It fails with {@link
   * RefusedException} or {@link UnavailableException}.
   */
  public CompletableFuture<Receipt> accepted() {
    return accepted;
  }

  /** Returns a future of the job as it ends, in whatever state, or of the job that replaces it. */
  public synchronized CompletableFuture<Job> finished() {
    if (finished != null) return finished;
    finished =
        named ? accepted.thenCompose(receipt -> follow(id())) : watch.await(ending, accepted);
    return finished;
  }

  /** Returns a future of the result. It fails with {@link JobFailedException} if there is none. */
  public CompletableFuture<byte[]> result() {
    return finished()
        .thenApply(
            job -> {
              if (Jobs.hasSucceeded(job)) return job.getResult().toByteArray();
              throw new JobFailedException(job);
            });
  }

  private CompletableFuture<Job> follow(String jobId) {
    CompletableFuture<Job> last = new CompletableFuture<>();
    follow(jobId, last);
    return last;
  }

  private void follow(String jobId, CompletableFuture<Job> last) {
    Futures.whenDone(
        watch.await(jobId.equals(id) ? ending : watch.track(jobId), accepted),
        (job, error) -> {
          if (error != null)
            last.completeExceptionally(jobId.equals(id) ? error : cannotFollow(jobId, error));
          else if (job.getReplacedBy().isEmpty()) last.complete(job);
          else follow(job.getReplacedBy(), last);
        });
  }

  private static Throwable cannotFollow(String jobId, Throwable error) {
    if (error instanceof UnavailableException) return error;
    return new MusterException(
        "job "
            + Text.quoted(jobId)
            + " runs in place of this one, and cannot be followed: "
            + error.getMessage(),
        error);
  }
}
