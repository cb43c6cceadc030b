package io.muster.client.internal.work;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.muster.client.MusterException;
import io.muster.client.internal.Futures;
import io.muster.client.internal.send.ConnectionEvents;
import io.muster.client.internal.send.Request;
import io.muster.client.internal.session.Session;
import io.muster.ops.internal.concurrent.Daemons;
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
import java.util.concurrent.CountDownLatch;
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
  private final CountDownLatch finished = new CountDownLatch(1);

  /** Ends when the worker should wind down: with the reason, unless it was asked to. */
  private final CompletableFuture<Optional<MusterException>> stopping = new CompletableFuture<>();

  private final CompletableFuture<Void> stopped = new CompletableFuture<>();

  public WorkLoop(Session session, WorkerPlan plan) {
    this.session = session;
    this.plan = plan;
    this.leases = new HeldLeases(session, plan.leaseMs(), pool);
    String id = session.newId();
    this.blocking = new Slots(id + "b", true, plan, session, this::onEnd);
    this.async = new Slots(id + "a", false, plan, session, this::onEnd);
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
    Daemons.create("leases", this::keepTime).start();
    // A running worker keeps its program alive, as a server would.
    Thread supervisor = new Thread(this::supervise, "muster-worker");
    supervisor.setDaemon(false);
    supervisor.start();
    pool.execute(plan.offers().stream().<Runnable>map(offer -> () -> setUp(offer)).toList());
  }

  public void requestStop() {
    stopping.complete(Optional.empty());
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
      case PREFETCHED -> {}
      case NONE -> attempt.giveBack();
    }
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
      session.sender().send(null, slots);
    } catch (Exception | Error e) {
      onEnd(
          new MusterException(
              "the set-up for " + Text.quoted(offer.pattern()) + " failed: " + e, e));
    }
  }

  private void keepTime() {
    try {
      long waitMs = Math.min(tickMs, Prefetch.CHECK_MS);
      for (long beat = 1; !finished.await(waitMs, MILLISECONDS); beat++) {
        giveBackStale();
        if (beat % (tickMs / waitMs) != 0) continue;
        leases.renewDue(tickMs);
        if (blocking.wantsTopUp()) session.sender().send(null, blocking);
        if (async.wantsTopUp()) session.sender().send(null, async);
      }
    } catch (InterruptedException e) {
      onEnd(Futures.interrupted(e));
    }
  }

  private void giveBackStale() {
    blocking.takeStale().forEach(Attempt::giveBack);
    async.takeStale().forEach(Attempt::giveBack);
  }

  private void supervise() {
    Optional<MusterException> fault = stopping.join();
    try {
      // Without an event stream, neither a cancel nor the loss of a lease would be heard.
      windDown(session.events().run() == 0 ? 0 : plan.drainMs());
    } finally {
      finished.countDown();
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
