package io.muster.client;

import io.muster.ops.internal.text.Text;
import io.muster.proto.Job;

/** A job whose result was awaited ended without one: it failed, or was cancelled or skipped. */
public final class JobFailedException extends MusterException {
  private static final long serialVersionUID = 1;

  private final Job job;

  JobFailedException(Job job) {
    super(
        "job %s ended %s%s"
            .formatted(
                Text.quoted(job.getJobId()),
                job.getState(),
                job.getError().isEmpty() ? "" : ": " + job.getError()));
    this.job = job;
  }

  /** Returns the job as it ended. */
  public Job job() {
    return job;
  }
}
