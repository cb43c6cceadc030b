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
  private final KeyLines lines;

  Debouncing(OpenGroup open, Jobs jobs, KeyLines lines) {
    this.open = open;
    this.jobs = jobs;
    this.lines = lines;
  }

  /**
   * Skips the job that waits under the name of one that is about to be created, and times that one.
   */
  void replaceWaiting(JobRecord.Builder record, Job.Builder job, long longestWaitMs) {
    long delayMs = Math.max(0, job.getRunAtMs() - open.nowMs());
    long latestMs =
        open.nowMs() + (longestWaitMs == 0 ? DELAYS_IN_LONGEST_WAIT * delayMs : longestWaitMs);
    JobRecord waiting = jobs.namesake(job);
    if (waiting != null && waiting.getJob().getState() == Job.State.PENDING) {
      Job replaced = waiting.getJob();
      if (replaced.getAttempt() == 0) latestMs = waiting.getLatestRunAtMs();
      // Or a stream of updates would keep it at the back of a backlog for ever.
      boolean keepsItsPlace =
          lines.ordering(job.getKey()) == null
              || (job.getRunAtMs() > latestMs && open.nowMs() >= latestMs);
      if (keepsItsPlace && replaced.getKey().equals(job.getKey()))
        record.setOrder(waiting.getOrder());
      replace(waiting, job.getJobId());
    }
    record.setLatestRunAtMs(latestMs);
    job.setRunAtMs(Math.min(job.getRunAtMs(), latestMs));
  }

  void replace(JobRecord waiting, String byJobId) {
    jobs.change(
        waiting,
        jobs.finished(waiting.getJob(), Job.State.SKIPPED)
            .setReplacedBy(byJobId)
            .setError("job " + Text.quoted(byJobId) + " replaced it"),
        Jobs.because(JobChange.Cause.SKIPPED));
  }
}
