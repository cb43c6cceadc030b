package io.muster.client.internal.work;

import io.muster.client.AttemptEnd;
import io.muster.client.WasmTrap;
import io.muster.client.internal.Log;
import io.muster.client.internal.send.Request;
import io.muster.ops.internal.text.ErrorSummary;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Action;
import io.muster.proto.CompleteJob;
import io.muster.proto.FailJob;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Progress;
import io.muster.proto.ReportProgress;
import io.muster.proto.YieldWork;
import io.muster.rules.internal.step.Bounds;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One lease on one job, from its grant until the log has recorded how it ended. */
public final class Attempt implements Runnable {
  /** Why a handler was told to stop. */
  enum Stop {
    /** The log has ended the lease, so there is nothing to report. */
    LOST,
    /** The lease may still stand, so the job is yielded once its handler has returned. */
    GIVE_BACK
  }

  private final JobChange grant;
  private final Consumer<Attempt> handler;
  private final Slots slots;
  private final HeldLeases leases;

  /** In log time: when the lease ends if all the renewals that the log has stored are applied. */
  volatile long deadlineMs;

  /** The same, by the renewals that are known to be applied. */
  volatile long confirmedDeadlineMs;

  /** Set once the job's kind is routed to another key, after which the lease only runs out. */
  volatile boolean routedAway;

  volatile boolean renewing;

  /** Whether it has a slot, and not only a place among the prefetched jobs. */
  volatile boolean seated;

  /** The action that says how the attempt ended. */
  volatile @Nullable Request ending;

  private final CompletableFuture<AttemptEnd> recorded = new CompletableFuture<>();
  private volatile boolean watched;

  private @Nullable Thread runner;
  private @Nullable Stop stop;
  private List<Runnable> stopHooks = List.of();
  private @Nullable Progress unreported;
  private @Nullable UnsentOutput output;
  private boolean inHandler;
  private boolean ended;
  private boolean concluded;

  /** When its handler began, if it has. */
  private long startedNanos;

  Attempt(JobChange grant, Consumer<Attempt> handler, Slots slots, HeldLeases leases) {
    this.grant = grant;
    this.handler = handler;
    this.slots = slots;
    this.leases = leases;
    this.deadlineMs = grant.getJob().getLeaseDeadlineMs();
    this.confirmedDeadlineMs = deadlineMs;
  }

  public JobChange grant() {
    return grant;
  }

  public Job job() {
    return grant.getJob();
  }

  @Override
  public void run() {
    boolean stoppedEarly;
    synchronized (this) {
      stoppedEarly = stop != null;
      if (!stoppedEarly) runner = Thread.currentThread();
      startedNanos = System.nanoTime();
      inHandler = !stoppedEarly && !ended;
      if (inHandler) leases.counts().countStart();
    }
    try {
      if (stoppedEarly) giveBack();
      else handler.accept(this);
    } finally {
      synchronized (this) {
        runner = null;
      }
    }
  }

  public synchronized boolean isStopped() {
    return stop != null;
  }

  public void onStop(Runnable hook) {
    synchronized (this) {
      if (stop == null) {
        if (stopHooks.isEmpty()) stopHooks = new ArrayList<>();
        stopHooks.add(hook);
        return;
      }
    }
    hook.run();
  }

  /** Reports progress with the next op. A report that has not left yet is replaced. */
  public void report(Progress progress) {
    synchronized (this) {
      boolean queued = unreported != null;
      unreported = progress;
      if (queued) return;
    }
    leases.sender().send(null, () -> Stream.ofNullable(takeProgress()).toList());
  }

  /** Adds to the attempt's log, unless the attempt has ended. */
  public void log(byte[] bytes, int from, int length) {
    UnsentOutput unsent;
    synchronized (this) {
      if (ended || length == 0) return;
      if (output == null) output = leases.logs().open(job());
      unsent = output;
    }
    unsent.write(bytes, from, length);
    leases.logs().wrote(unsent);
  }

  public void count(WasmTrap trap) {
    leases.counts().count(trap);
  }

  public void complete(CompleteJob.Builder completion) {
    completion.setJobId(job().getJobId()).setAttempt(job().getAttempt());
    end(Action.newBuilder().setCompleteJob(completion));
  }

  public void fail(String detail, boolean retryable) {
    end(failure(detail, retryable));
  }

  /** Returns how the attempt ends. Whoever asks takes over from the SDK's warnings. */
  public CompletableFuture<AttemptEnd> watchEnd() {
    watched = true;
    return recorded;
  }

  /**
   * Settles how the attempt ended, unless that is known already, and warns if its work was dropped.
   */
  void conclude(AttemptEnd end) {
    if (!concludeQuietly(end) || watched) return;
    boolean lost = end.outcome() == AttemptEnd.Outcome.LOST;
    if (!lost && end.outcome() != AttemptEnd.Outcome.UNCONFIRMED) return;
    Log.warn(
        "job %s, attempt %d, %s: %s"
            .formatted(
                Text.quoted(job().getJobId()),
                job().getAttempt(),
                lost ? "lost its lease" : "may not be recorded",
                end.detail()));
  }

  /** Is {@link #conclude} with no warning. It returns whether the end was news. */
  boolean concludeQuietly(AttemptEnd end) {
    synchronized (this) {
      if (concluded) return false;
      concluded = true;
    }
    leases.counts().count(end.outcome());
    return recorded.complete(end);
  }

  /** Once the log holds its end, no expiry can come before that. */
  boolean needsLease() {
    Request last = ending;
    return last == null || !last.stored().get();
  }

  void giveBack() {
    end(yieldOf(job()));
  }

  Action.Builder failure(String detail, boolean retryable) {
    return Action.newBuilder()
        .setFailJob(
            FailJob.newBuilder()
                .setJobId(job().getJobId())
                .setAttempt(job().getAttempt())
                .setDetail(ErrorSummary.shorten(detail, Bounds.DETAIL_BYTES))
                .setRetryable(retryable));
  }

  static Action.Builder yieldOf(Job job) {
    return Action.newBuilder()
        .setYieldWork(YieldWork.newBuilder().setJobId(job.getJobId()).setAttempt(job.getAttempt()));
  }

  /** Interrupts the handler, and returns the hooks that are now to be run. */
  synchronized List<Runnable> stop(Stop why) {
    if (ended) return List.of();
    boolean isFirst = stop == null;
    if (stop != Stop.LOST) stop = why;
    if (!isFirst) return List.of();
    if (runner != null) runner.interrupt();
    return stopHooks;
  }

  private void end(Action.Builder outcome) {
    Stop stopped;
    long ranNanos;
    boolean onOwnThread;
    UnsentOutput unsent;
    synchronized (this) {
      if (ended) return;
      ended = true;
      stopped = stop;
      ranNanos =
          stopped == null && startedNanos != 0 ? Math.max(1, System.nanoTime() - startedNanos) : 0;
      onOwnThread = Thread.currentThread().equals(runner);
      unsent = output;
      if (inHandler) leases.counts().countReturn(System.nanoTime() - startedNanos);
    }
    Request progress = takeProgress();
    if (progress != null) leases.sender().send(progress, null);
    Attempt next = seated ? slots.vacate(this, ranNanos) : null;
    if (unsent == null) reportEnd(outcome, stopped);
    else leases.logs().finish(unsent, outcome.hasFailJob(), () -> reportEnd(outcome, stopped));
    if (next != null) leases.start(next, onOwnThread && slots.blocks());
  }

  /** What a handler returns after it was told to stop may be half done, so it is never reported. */
  private void reportEnd(Action.Builder outcome, @Nullable Stop stopped) {
    if (stopped == Stop.LOST) leases.drop(this, slots);
    else leases.settle(this, stopped == null ? outcome : yieldOf(job()), slots);
  }

  private synchronized @Nullable Request takeProgress() {
    Progress progress = unreported;
    unreported = null;
    if (progress == null || stop != null) return null;
    return Request.own(
        Action.newBuilder()
            .setReportProgress(
                ReportProgress.newBuilder()
                    .setJobId(job().getJobId())
                    .setAttempt(job().getAttempt())
                    .setProgress(progress)));
  }
}
