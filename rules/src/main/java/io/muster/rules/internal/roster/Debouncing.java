package io.muster.rules.internal.roster;

import io.muster.ops.internal.text.Text;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.step.OpenGroup;

/**
 * Lets the latest of a burst of jobs run in place of the others. Each keeps the id, payload and
 * scheduler that were signed for it: an earlier job is skipped, and never rewritten.
 */
final class Debouncing {
  private static final int DELAYS_IN_LONGEST_WAIT = 10;

  private final OpenGroup open;
  private final Jobs jobs;
  private final JobNames names;

  Debouncing(OpenGroup open, Jobs jobs, JobNames names) {
    this.open = open;
    this.jobs = jobs;
    this.names = names;
  }

  /**
   * Skips the job that waits under the name of one that is about to be created, and times that one.
   */
  void replaceWaiting(JobRecord.Builder record, Job.Builder job, long longestWaitMs) {
    long delayMs = Math.max(0, job.getRunAtMs() - open.nowMs());
    long latestMs =
        open.nowMs() + (longestWaitMs == 0 ? DELAYS_IN_LONGEST_WAIT * delayMs : longestWaitMs);
    String latestId = names.latest(job);
    JobRecord waiting = latestId.isEmpty() ? null : jobs.require(latestId);
    if (waiting != null && waiting.getJob().getState() == Job.State.PENDING) {
      Job replaced = waiting.getJob();
      if (replaced.getAttempt() == 0) latestMs = waiting.getLatestRunAtMs();
      // Or a stream of updates would keep it at the back of a backlog for ever.
      if (replaced.getKey().equals(job.getKey())) record.setOrder(waiting.getOrder());
      jobs.change(
          waiting,
          jobs.finished(replaced, Job.State.SKIPPED)
              .setReplacedBy(job.getJobId())
              .setError("job " + Text.quoted(job.getJobId()) + " replaced it"),
          Jobs.because(JobChange.Cause.SKIPPED));
    }
    record.setLatestRunAtMs(latestMs);
    job.setRunAtMs(Math.min(job.getRunAtMs(), latestMs));
  }
}
