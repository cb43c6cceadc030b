package io.muster.client;

import io.muster.proto.Job;
import java.util.List;
import java.util.function.Consumer;

/**
 * Cancels or retries the jobs that a filter chooses. It is immutable: each option returns a changed
 * copy.
 *
 * <pre>{@code
 * BulkReport report = muster.bulk(JobFilter.all().kind("mail.send").error("timed out")).retry();
 * }</pre>
 *
 * <p>It lists up to 1,000 jobs, sends one op of ordinary actions for them, and waits for the
 * receipt before it goes on. It meets each job once, and none that is created after it starts. If
 * it throws or is interrupted, what it has done stays done, and it can be run again.
 */
public final class BulkAction {
  private final Muster muster;
  private final JobFilter filter;
  private final boolean dryRun;
  private final Consumer<BulkReport> progress;

  BulkAction(Muster muster, JobFilter filter, boolean dryRun, Consumer<BulkReport> progress) {
    this.muster = muster;
    this.filter = filter;
    this.dryRun = dryRun;
    this.progress = progress;
  }

  /** Only counts the jobs, and sends nothing. It does not find out which would be refused. */
  public BulkAction dryRun() {
    return new BulkAction(muster, filter, true, progress);
  }

  /** Is told after each step, on the calling thread. It can end the action by throwing. */
  public BulkAction onProgress(Consumer<BulkReport> listener) {
    return new BulkAction(muster, filter, dryRun, listener);
  }

  /**
   * Cancels the jobs, which are the Pending and the Claimed unless the filter has states. It goes
   * newest first, so that cancelling one job does not let the next of its key or graph start.
   *
   * @throws IllegalArgumentException if the filter has a state that is finished
   */
  public BulkReport cancel() {
    JobFilter unfinished =
        filter.states().isEmpty()
            ? filter.state(Job.State.PENDING).state(Job.State.CLAIMED)
            : filter;
    requireStates(unfinished, "cancelled", List.of("pending", "ready", "delayed", "claimed"));
    return new BulkRun(muster, BulkRun.Verb.CANCEL, dryRun, progress)
        .over(unfinished.newestFirst());
  }

  /**
   * Retries the jobs, which are the Failed unless the filter has states. It goes in the order in
   * which they were scheduled, so that no job of an ordered key overtakes another.
   *
   * @throws IllegalArgumentException if the filter has a state other than Failed and Cancelled
   */
  public BulkReport retry() {
    JobFilter ended = filter.states().isEmpty() ? filter.state(Job.State.FAILED) : filter;
    requireStates(ended, "retried", List.of("failed", "cancelled"));
    return new BulkRun(muster, BulkRun.Verb.RETRY, dryRun, progress).over(ended.oldestFirst());
  }

  private static void requireStates(JobFilter filter, String done, List<String> allowed) {
    for (String state : filter.states()) {
      if (allowed.contains(state)) continue;
      throw new IllegalArgumentException(
          "a %s job cannot be %s; choose among the states %s"
              .formatted(state, done, String.join(", ", allowed)));
    }
  }
}
