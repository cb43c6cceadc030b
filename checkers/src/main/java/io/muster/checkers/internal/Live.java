package io.muster.checkers.internal;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.proto.Job;
import io.muster.proto.JobChange;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.function.Consumer;

/**
 * A lease past its deadline ends, and its job is offered again. So is a job whose delay is over.
 */
final class Live implements Checker {
  private static final int DEFAULT_ATTEMPTS = 5;

  private record Due(long atMs, String jobId, String what) {}

  private record Overdue(Due due, long seenMs) {}

  private final long graceMs;
  private final Consumer<String> broken;
  private final SpareLeases spareLeases;

  /** These count only at the end, since the time that made them late may prove wrong. */
  private final List<Overdue> overdue = new ArrayList<>();

  private final Map<String, Due> byJob = new HashMap<>();
  private final NavigableSet<Due> byTime =
      new TreeSet<>(Comparator.comparingLong(Due::atMs).thenComparing(Due::jobId));

  Live(long graceMs, Consumer<String> broken) {
    this.graceMs = graceMs;
    this.broken = broken;
    this.spareLeases = new SpareLeases(broken);
  }

  @Override
  public void entry(Entry entry) {
    if (entry.goesBackInTime()) overdue.removeIf(late -> excuse(late, entry.logTimeMs()));
    noteOverdue(entry.logTimeMs());
    spareLeases.entry(entry);
    for (JobChange change : entry.jobChanges()) {
      Job job = change.getJob();
      Due before = byJob.remove(job.getJobId());
      if (before != null) byTime.remove(before);
      if (job.getState() == Job.State.CLAIMED) {
        // A claim that was signed long ago gets a lease that is over as it starts.
        expect(Math.max(job.getLeaseDeadlineMs(), entry.logTimeMs()), job, "lease");
      } else if (job.getHold() == Job.Hold.DELAYED) {
        expect(job.getRunAtMs(), job, "delay");
      }
      if (change.getCause() == JobChange.Cause.EXPIRED && !isOfferedOrSpent(job)) {
        broken.accept("job " + quoted(job.getJobId()) + " was not offered after its lease expired");
      }
    }
  }

  @Override
  public void finish(long nowMs) {
    noteOverdue(nowMs);
    for (Overdue late : overdue) {
      Due due = late.due();
      broken.accept(
          "the %s of job %s still stands %d ms after its end"
              .formatted(due.what(), quoted(due.jobId()), late.seenMs() - due.atMs()));
    }
    overdue.clear();
  }

  private void noteOverdue(long nowMs) {
    while (!byTime.isEmpty() && nowMs - byTime.first().atMs() > graceMs) {
      overdue.add(new Overdue(byTime.pollFirst(), nowMs));
    }
  }

  /** What was late only by a time that has been undone is due again, if it still stands. */
  private boolean excuse(Overdue late, long nowMs) {
    if (late.seenMs() <= nowMs) return false;
    Due due = late.due();
    if (due.equals(byJob.get(due.jobId()))) byTime.add(due);
    return true;
  }

  private void expect(long atMs, Job job, String what) {
    Due due = new Due(atMs, job.getJobId(), what);
    byJob.put(job.getJobId(), due);
    byTime.add(due);
  }

  private static boolean isOfferedOrSpent(Job job) {
    int attempts = job.getRetry().getMaxAttempts();
    if (job.getFailures() >= (attempts == 0 ? DEFAULT_ATTEMPTS : attempts)) return true;
    // An earlier job of its key may have been retried while it ran.
    boolean inLine = job.getHold() == Job.Hold.IN_LINE && !job.getKey().isEmpty();
    return job.getState() == Job.State.PENDING && (job.getHold() == Job.Hold.NOT_HELD || inLine);
  }
}
