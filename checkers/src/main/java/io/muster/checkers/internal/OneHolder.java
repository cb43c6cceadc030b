package io.muster.checkers.internal;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.proto.Change;
import io.muster.proto.CompleteJob;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A job has one lease at a time, only that lease finishes it, and Completed is final. */
final class OneHolder implements Checker {
  private record Known(Job.State state, String claimer, int attempt, long finishedAtMs) {}

  /** One holder's try at one job. */
  private record Attempt(String jobId, String holder, int number) {}

  private final Consumer<String> broken;
  private final Map<String, Known> jobs = new HashMap<>();
  private long shortestRetentionMs = Long.MAX_VALUE;

  OneHolder(Consumer<String> broken) {
    this.broken = broken;
  }

  @Override
  public void entry(Entry entry) {
    if (entry.goesBackInTime()) jobs.replaceAll((id, job) -> redated(job, entry));
    Set<Attempt> completions = completions(entry);
    for (Change change : entry.changes()) {
      if (change.getGroupRow().hasGroup()) {
        long retentionMs = change.getGroupRow().getGroup().getSettings().getJobRetentionMs();
        shortestRetentionMs = Math.min(shortestRetentionMs, retentionMs);
      }
      if (!change.hasJob()) continue;
      Job job = change.getJob().getJob();
      Known now =
          new Known(
              job.getState(), job.getClaimer().intern(), job.getAttempt(), job.getFinishedAtMs());
      String fault = fault(jobs.put(job.getJobId(), now), change.getJob(), entry, completions);
      if (fault != null) broken.accept("job " + quoted(job.getJobId()) + " " + fault);
    }
  }

  private @Nullable String fault(
      @Nullable Known before, JobChange change, Entry entry, Set<Attempt> completions) {
    Job job = change.getJob();
    if (change.getCause() == JobChange.Cause.SCHEDULED) {
      if (before == null || mayBeEvicted(before, entry.logTimeMs())) return null;
      return "was scheduled again while " + before.state();
    }
    if (before == null) return "changed before it was scheduled";
    if (hasSucceeded(before.state())) return "changed after it was completed";
    if (change.getCause() == JobChange.Cause.GRANTED) {
      if (before.state() != Job.State.PENDING) return "was granted while " + before.state();
      return job.getAttempt() == before.attempt() + 1 ? null : "was granted out of turn";
    }
    if (job.getAttempt() != before.attempt()) return "changed its attempt without a grant";
    boolean sameLease =
        before.state() == Job.State.CLAIMED && before.claimer().equals(job.getClaimer());
    if (job.getState() == Job.State.CLAIMED && !sameLease) return "got a holder without a grant";
    if (!hasSucceeded(job.getState())) return null;
    Attempt current = new Attempt(job.getJobId(), before.claimer(), before.attempt());
    return sameLease && completions.contains(current) ? null : "was completed by a stale attempt";
  }

  /** Returns the attempts that the entry's applied CompleteJob actions name. */
  private static Set<Attempt> completions(Entry entry) {
    Set<Attempt> completions = new HashSet<>();
    for (Receipt receipt : entry.receipts()) {
      for (Entry.Verdict verdict : entry.verdicts(receipt)) {
        if (verdict.reason() != Reason.NONE || !verdict.action().hasCompleteJob()) continue;
        CompleteJob request = verdict.action().getCompleteJob();
        completions.add(new Attempt(request.getJobId(), receipt.getAuthor(), request.getAttempt()));
      }
    }
    return completions;
  }

  /**
   * A job may have been evicted before log time went back. If not, it counts as finished by then.
   */
  private Known redated(Known job, Entry entry) {
    long finishedAtMs =
        mayBeEvicted(job, entry.timeBeforeMs())
            ? 1
            : Math.min(job.finishedAtMs(), entry.logTimeMs());
    return new Known(job.state(), job.claimer(), job.attempt(), finishedAtMs);
  }

  private boolean mayBeEvicted(Known job, long nowMs) {
    return job.finishedAtMs() > 0 && nowMs - job.finishedAtMs() >= shortestRetentionMs;
  }

  private static boolean hasSucceeded(Job.State state) {
    return state == Job.State.COMPLETED || state == Job.State.CACHED;
  }
}
