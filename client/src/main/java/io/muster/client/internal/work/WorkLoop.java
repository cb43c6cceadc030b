package io.muster.client.internal.work;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.muster.client.MusterException;
import io.muster.client.internal.Futures;
import io.muster.client.internal.send.ConnectionEvents;
import io.muster.client.internal.send.Request;
import io.muster.client.internal.session.Session;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Change;
import io.muster.proto.ClaimEnded;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A running worker: it turns grants into attempts, keeps time for them, and winds them down. */
public final class WorkLoop implements ConnectionEvents.Listener {
  /** How long each step of a shutdown waits for handlers or for the service. */
  private static final long STEP_MS = 5_000;

  private final Session session;
  private final WorkerPlan plan;
  private final HandlerPool pool = new HandlerPool();
  private final HeldLeases leases;
  private final Slots blocking;
  private final Slots async;
  private final long tickMs;
  private long tickedNanos = System.nanoTime();
  private final Alarm alarm = new Alarm(this::keepTime);

  /** Ends when the worker should wind down: with the reason, unless it was asked to. */
  private final CompletableFuture<Optional<MusterException>> stopping = new CompletableFuture<>();

  private final CompletableFuture<Void> stopped = new CompletableFuture<>();

  public WorkLoop(Session session, WorkerPlan plan) {
    this.session = session;
    this.plan = plan;
    this.leases = new HeldLeases(session, plan.leaseMs(), pool);
    String id = session.newId();
    this.blocking = new Slots(id + "b", true, plan, session, this::onEnd, this::tickSoon);
    this.async = new Slots(id + "a", false, plan, session, this::onEnd, this::tickSoon);
    plan.offers().forEach(offer -> slotsFor(offer).handlers().expect(offer.pattern()));
    this.tickMs = Math.max(10, Math.min(250, plan.leaseMs() / 10));
  }

  /** Returns once grants can be heard. Set-ups and claims follow in the background. */
  public void start() {
    session.events().add(this);
    try {
      Futures.await(session.events().start());
    } catch (MusterException e) {
      session.events().remove(this);
      throw e;
    }
    alarm.open();
    var unused =
        stopping.thenAccept(fault -> Alarm.lasting("muster-stop", () -> stop(fault)).start());
    pool.execute(plan.offers().stream().<Runnable>map(offer -> () -> setUp(offer)).toList());
  }

  public void requestStop() {
    stopping.complete(Optional.empty());
  }

  public WorkerCounts counts() {
    return leases.counts();
  }

  public CompletableFuture<Void> stopped() {
    return stopped;
  }

  @Override
  public void onEvent(Event event) {
    List<Attempt> granted = new ArrayList<>();
    for (Change change : event.getChangesList()) {
      if (change.hasClaimEnded()) {
        ClaimEnded lapse = change.getClaimEnded();
        Slots slots = slotsOf(lapse.getClaimer(), lapse.getClaimId());
        if (slots == null) continue;
        slots.ended(lapse);
        session.sender().send(null, slots);
      } else if (change.hasJob()) {
        onJob(change.getJob(), granted);
      } else if (change.getGroupRow().hasPause()) {
        for (Slots slots : List.of(blocking, async))
          slots.takePaused(change.getGroupRow().getPause()).forEach(Attempt::giveBack);
      }
    }
    if (!granted.isEmpty()) pool.execute(granted);
  }

  @Override
  public void onEnd(MusterException why) {
    stopping.complete(Optional.of(why));
  }

  private void onJob(JobChange change, List<Attempt> granted) {
    if (change.getCause() == JobChange.Cause.SCHEDULED) return;
    Job job = change.getJob();
    boolean isGrant = change.getCause() == JobChange.Cause.GRANTED;
    Slots slots = isGrant ? slotsOf(job.getClaimer(), change.getClaimId()) : null;
    if (slots == null) {
      leases.observe(change);
      return;
    }
    Consumer<Attempt> handler = slots.handlers().of(job.getKind());
    if (handler == null) {
      leases.decline(job);
      return;
    }
    Attempt attempt = new Attempt(change, handler, slots, leases);
    leases.add(attempt);
    switch (slots.place(attempt)) {
      case SLOT -> granted.add(attempt);
      case PREFETCHED -> alarm.ringWithin(Prefetch.CHECK_MS);
      case NONE -> attempt.giveBack();
    }
    tickSoon();
  }

  /** Claim ids are only unique to a key, and over Kafka every key's claims are heard. */
  private @Nullable Slots slotsOf(String claimer, String claimId) {
    if (!claimer.equals(session.options().key().did())) return null;
    if (blocking.made(claimId)) return blocking;
    return async.made(claimId) ? async : null;
  }

  private Slots slotsFor(WorkerPlan.Offer offer) {
    return offer.async() ? async : blocking;
  }

  private void setUp(WorkerPlan.Offer offer) {
    try {
      Slots slots = slotsFor(offer);
      slots.handlers().provide(offer.pattern(), offer.setUp().call());
      slots.serve(offer.pattern());
      tickSoon();
      session.sender().send(null, slots);
    } catch (Exception | Error e) {
      onEnd(
          new MusterException(
              "the set-up for " + Text.quoted(offer.pattern()) + " failed: " + e, e));
    }
  }

  /** Runs only when something can be due, since a machine may have thousands of idle workers. */
  private void keepTime() {
    try {
      giveBackStale();
      if (blocking.holdsPrefetched() || async.holdsPrefetched()) {
        alarm.ringWithin(Prefetch.CHECK_MS);
      }
      long sinceMs = NANOSECONDS.toMillis(System.nanoTime() - tickedNanos);
      if (sinceMs < tickMs) {
        alarm.ringWithin(tickMs - sinceMs);
      } else {
        tickedNanos = System.nanoTime();
        alarm.ringWithin(Math.max(tickMs, tick()));
      }
    } catch (RuntimeException | Error e) {
      onEnd(Futures.failure(e));
    }
  }

  /** Returns how long the next tick can wait. */
  private long tick() {
    long quietMs = leases.renewDue(tickMs);
    for (Slots slots : List.of(blocking, async)) {
      if (slots.wantsTopUp()) session.sender().send(null, slots);
      quietMs = Math.min(quietMs, slots.quietMs());
    }
    return quietMs;
  }

  private void tickSoon() {
    alarm.ringWithin(tickMs);
  }

  private void giveBackStale() {
    blocking.takeStale().forEach(Attempt::giveBack);
    async.takeStale().forEach(Attempt::giveBack);
  }

  private void stop(Optional<MusterException> fault) {
    try {
      // Without an event stream, neither a cancel nor the loss of a lease would be heard.
      windDown(session.events().run() == 0 ? 0 : plan.drainMs());
    } finally {
      alarm.close();
      leases.close();
      session.events().remove(this);
      pool.close();
      if (fault.isPresent()) stopped.completeExceptionally(fault.get());
      else stopped.complete(null);
    }
  }

  private void windDown(long drainMs) {
    List<Request> withdrawals =
        Stream.of(blocking, async).flatMap(slots -> slots.withdraw().stream()).toList();
    withdrawals.forEach(request -> session.sender().send(request, null));
    giveBackStale();
    // Grants that were already on their way arrive before these receipts, and are given back.
    withdrawals.forEach(request -> Futures.awaitQuietly(request.reply(), STEP_MS));
    CompletableFuture<Boolean> drained = leases.drain();
    Futures.awaitQuietly(drained, drainMs);
    leases.stopAll();
    Futures.awaitQuietly(drained, STEP_MS);
    leases.abandonAll();
    Futures.awaitQuietly(drained, STEP_MS);
  }
}
