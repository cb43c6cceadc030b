package io.muster.client;

import io.muster.client.internal.session.JobWatch;
import io.muster.proto.Job;
import io.muster.proto.Receipt;
import io.muster.rules.internal.roster.Jobs;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A job that has been handed to the SDK. Dropping it does not affect the job. */
public final class Submission {
  private final String id;
  private final CompletableFuture<Receipt> accepted;
  private final JobWatch watch;
  private final JobWatch.Ending ending;
  private @Nullable CompletableFuture<Job> finished;

  Submission(
      String id, CompletableFuture<Receipt> accepted, JobWatch watch, JobWatch.Ending ending) {
    this.id = id;
    this.accepted = accepted;
    this.watch = watch;
    this.ending = ending;
  }

  /** Returns the job's id. */
  public String id() {
    return id;
  }

  /**
   * Returns a future that ends once the job is durably scheduled. It fails with {@link
   * RefusedException} or {@link UnavailableException}.
   */
  public CompletableFuture<Receipt> accepted() {
    return accepted;
  }

  /** Returns a future of the job as it ends, in whatever state. */
  public synchronized CompletableFuture<Job> finished() {
    if (finished == null) finished = watch.await(ending, accepted);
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
}
