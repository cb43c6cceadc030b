package io.muster.client.internal.work;

import io.muster.client.AttemptEnd;
import io.muster.client.RefusedException;
import io.muster.client.UnavailableException;
import io.muster.client.internal.ConnectOptions;
import io.muster.client.internal.Futures;
import io.muster.client.internal.send.InFlightOp;
import io.muster.client.internal.send.Request;
import io.muster.client.internal.send.Sender;
import io.muster.client.internal.session.Session;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.statement.VerifiedLogBatch;
import io.muster.proto.Action;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.LogWrite;
import io.muster.proto.Op;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.rules.internal.LogTime;
import io.muster.rules.internal.step.Bounds;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** The leases that a worker holds: it renews them, hears of their loss, and reports their ends. */
final class HeldLeases {
  /** Refusals that mean that the lease is gone. */
  private static final Set<Reason> GONE =
      Set.of(
          Reason.UNKNOWN_JOB,
          Reason.JOB_FINISHED,
          Reason.JOB_NOT_CLAIMED,
          Reason.JOB_ALREADY_CLAIMED,
          Reason.NOT_THE_HOLDER,
          Reason.STALE_ATTEMPT);

  private static final Set<JobChange.Cause> SCHEDULERS_OWN =
      Set.of(JobChange.Cause.CANCELLED, JobChange.Cause.DEADLINE_PASSED);

  private final Session session;
  private final long leaseMs;
  private final HandlerPool pool;
  private final LogShipper logs;
  private final WorkerCounts counts = new WorkerCounts();
  private final Map<String, Attempt> held = new ConcurrentHashMap<>();

  /** Attempts whose handler still runs or whose end is unanswered, the lost ones among them. */
  private final AtomicInteger open = new AtomicInteger();

  private final CompletableFuture<Boolean> drained = new CompletableFuture<>();
  private volatile boolean draining;

  HeldLeases(Session session, long leaseMs, HandlerPool pool) {
    this.session = session;
    this.leaseMs = leaseMs;
    this.pool = pool;
    this.logs = new LogShipper(this::sendLogs, this::opsMayPassLogs);
  }

  Sender sender() {
    return session.sender();
  }

  LogShipper logs() {
    return logs;
  }

  WorkerCounts counts() {
    return counts;
  }

  void add(Attempt attempt) {
    open.incrementAndGet();
    Attempt earlier = held.put(attempt.job().getJobId(), attempt);
    if (earlier != null) lose(earlier, AttemptEnds.lost("the job was granted again"));
  }

  /**
   * Starts an attempt that has been given a slot. {@code here} says that this thread is about to be
   * free.
   */
  void start(Attempt attempt, boolean here) {
    if (here) pool.executeNext(attempt);
    else pool.execute(List.of(attempt));
  }

  /** Takes in a change to a job that this worker may hold. */
  void observe(JobChange change) {
    Job job = change.getJob();
    Attempt attempt = held.get(job.getJobId());
    if (attempt == null || job.getAttempt() < attempt.job().getAttempt()) return;
    if (job.getState() == Job.State.CLAIMED && job.getAttempt() == attempt.job().getAttempt())
      return;
    AttemptEnd end = AttemptEnds.of(change, attempt.job().getAttempt());
    if (SCHEDULERS_OWN.contains(change.getCause())) attempt.concludeQuietly(end);
    lose(attempt, end);
  }

  /**
   * Renews the leases that have half their time left, or less than a slow delivery takes. Those
   * that would be next share the op. How far behind the service is makes no lease more urgent.
   *
   * @return how long it need not be called again, if no lease is added
   */
  long renewDue(long tickMs) {
    long nowMs = session.clock().nowMs();
    long marginMs = sender().roundTrips().marginMs() + tickMs;
    long slowMs = sender().deliveries().marginMs() + tickMs;
    long leadMs = Math.min(leaseMs - leaseMs / 10, Math.max(leaseMs / 2, slowMs));
    List<Attempt> due = new ArrayList<>();
    boolean anyUrgent = false;
    // The lead is worked out anew each time, and can grow to nine tenths of a lease.
    long quietMs = held.isEmpty() ? Long.MAX_VALUE : leaseMs / 10;
    for (Attempt attempt : held.values()) {
      if (attempt.confirmedDeadlineMs - nowMs > leaseMs + LogTime.SMALL_STEP_MS) {
        // Log time has gone back, and the lease with it.
        attempt.confirmedDeadlineMs = nowMs + leadMs;
        attempt.deadlineMs = nowMs + leadMs;
      }
      quietMs = Math.min(quietMs, attempt.confirmedDeadlineMs - nowMs - leadMs);
      if (attempt.routedAway) {
        if (nowMs >= attempt.confirmedDeadlineMs) giveUp(attempt, AttemptEnds.ROUTED_AWAY);
        continue;
      }
      long leftMs = attempt.deadlineMs - nowMs;
      // A worker that is cut off hears of no expiry, and must not run beside the next holder.
      if (leftMs < -marginMs) giveUp(attempt, AttemptEnds.EXPIRED);
      if (leftMs < 0 || attempt.renewing || !attempt.needsLease()) continue;
      if (leftMs <= leadMs + leaseMs / 8) due.add(attempt);
      anyUrgent |= leftMs <= leadMs;
    }
    if (!anyUrgent) return quietMs;
    for (int from = 0; from < due.size(); from += Bounds.ACTIONS) {
      renew(due.subList(from, Math.min(due.size(), from + Bounds.ACTIONS)), nowMs);
    }
    return quietMs;
  }

  /** Reports how an attempt ended, and asks for the next job in the same op. */
  void settle(Attempt attempt, Action.Builder outcome, Slots slots) {
    settle(attempt, outcome, slots, false);
  }

  /** Lets go of a lost attempt whose handler has returned. */
  void drop(Attempt attempt, Slots slots) {
    closeOne();
    sender().send(null, slots);
  }

  /** Gives back a job that no handler has seen. */
  void decline(Job job) {
    open.incrementAndGet();
    Request request = Request.own(Attempt.yieldOf(job));
    Futures.whenDone(request.reply(), (receipt, error) -> closeOne());
    sender().send(request, null);
  }

  /** Returns a future that ends once every attempt has. */
  CompletableFuture<Boolean> drain() {
    draining = true;
    if (open.get() == 0) drained.complete(true);
    return drained;
  }

  void stopAll() {
    held.values().forEach(attempt -> stop(attempt, Attempt.Stop.GIVE_BACK));
  }

  /** Yields the jobs of the handlers that ignore their interrupt. */
  void abandonAll() {
    held.values().forEach(Attempt::giveBack);
  }

  /** Stops waiting for the receipts that have not come. */
  void close() {
    AttemptEnd end = AttemptEnds.unconfirmed("the worker stopped before the service answered");
    held.values().forEach(attempt -> attempt.conclude(end));
    logs.close();
  }

  /** Over Kafka, logs and ops take the same way, so what stops one stops the other. */
  private boolean opsMayPassLogs() {
    return session.transport().answers() && session.events().isConnected();
  }

  private void sendLogs(List<LogWrite> writes) {
    ConnectOptions options = session.options();
    session
        .transport()
        .publishLogs(VerifiedLogBatch.sign(options.key(), options.groupId(), writes));
  }

  private void settle(Attempt attempt, Action.Builder outcome, Slots slots, boolean sentBefore) {
    Request request = Request.own(outcome);
    attempt.ending = request;
    Futures.whenDone(
        request.reply(),
        (receipt, error) -> {
          if (error == null) {
            forget(attempt, AttemptEnds.applied(outcome));
          } else if (error instanceof UnavailableException && !draining) {
            settle(attempt, outcome, slots, true);
          } else if (!(error instanceof RefusedException refusal)) {
            forget(attempt, AttemptEnds.unconfirmed("" + error.getMessage()));
          } else if (outcome.hasCompleteJob() && !GONE.contains(refusal.reason())) {
            // A completion that the rules refuse becomes a failure, so that the job tells why.
            String detail = "the result was refused: " + refusal.getMessage();
            settle(
                attempt,
                attempt.failure(detail, refusal.reason() == Reason.CACHE_MISS),
                slots,
                sentBefore);
          } else {
            // What ended the lease may have been this very action, when it was first sent.
            String why = "" + refusal.getMessage();
            forget(attempt, sentBefore ? AttemptEnds.unconfirmed(why) : AttemptEnds.lost(why));
          }
        });
    sender().send(request, slots);
  }

  private void renew(List<Attempt> attempts, long nowMs) {
    // The stamp sets the new deadline, so it is log time and not a clock that others may push on.
    Op.Builder op = Op.newBuilder().setHlc(HybridClock.reading(nowMs, 0));
    for (Attempt attempt : attempts) {
      attempt.renewing = true;
      op.addActionsBuilder()
          .getClaimWorkBuilder()
          .setJobId(attempt.job().getJobId())
          .setAttempt(attempt.job().getAttempt())
          .setLeaseDurationMs(leaseMs);
    }
    InFlightOp sending = sender().publishFirst(op.build());
    Futures.whenDone(
        sending.stored(),
        (stored, error) -> {
          for (Attempt attempt : attempts) {
            if (error == null) attempt.deadlineMs = nowMs + leaseMs;
            attempt.renewing = false;
          }
        });
    Futures.whenDone(
        sending.decided(),
        (receipt, error) -> {
          if (error == null) takeRenewals(attempts, receipt, nowMs + leaseMs);
        });
  }

  private void takeRenewals(List<Attempt> attempts, Receipt receipt, long deadlineMs) {
    for (int i = 0; i < attempts.size(); i++) {
      Attempt attempt = attempts.get(i);
      boolean apart = i < receipt.getOutcomesCount();
      Reason reason = apart ? receipt.getOutcomes(i).getReason() : receipt.getReason();
      if (reason == Reason.NONE) {
        attempt.confirmedDeadlineMs = Math.max(attempt.confirmedDeadlineMs, deadlineMs);
      } else if (reason == Reason.NOT_ROUTED_HERE) {
        attempt.routedAway = true;
      } else if (reason == Reason.CLOCK_AHEAD && deadlineMs - leaseMs > session.clock().nowMs()) {
        // Log time went back while the renewal was on its way, so the next round sends another.
        attempt.deadlineMs = attempt.confirmedDeadlineMs;
      } else {
        String detail = apart ? receipt.getOutcomes(i).getDetail() : receipt.getDetail();
        giveUp(
            attempt, AttemptEnds.lost("its renewal was refused: " + detail + " (" + reason + ")"));
      }
    }
  }

  /** The log has ended the lease. */
  private void lose(Attempt attempt, AttemptEnd end) {
    attempt.conclude(end);
    held.remove(attempt.job().getJobId(), attempt);
    stop(attempt, Attempt.Stop.LOST);
  }

  /** The lease cannot be kept. If the handler has returned already, its receipt decides. */
  private void giveUp(Attempt attempt, AttemptEnd end) {
    stop(attempt, Attempt.Stop.GIVE_BACK);
    if (attempt.isStopped()) attempt.conclude(end);
  }

  private void stop(Attempt attempt, Attempt.Stop why) {
    List<Runnable> hooks = attempt.stop(why);
    if (!hooks.isEmpty()) pool.execute(hooks);
  }

  private void forget(Attempt attempt, AttemptEnd end) {
    attempt.conclude(end);
    held.remove(attempt.job().getJobId(), attempt);
    closeOne();
  }

  private void closeOne() {
    if (open.decrementAndGet() == 0 && draining) drained.complete(true);
  }
}
