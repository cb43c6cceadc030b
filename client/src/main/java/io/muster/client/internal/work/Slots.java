package io.muster.client.internal.work;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.muster.client.MusterException;
import io.muster.client.UnavailableException;
import io.muster.client.internal.Futures;
import io.muster.client.internal.Log;
import io.muster.client.internal.send.ConnectionEvents;
import io.muster.client.internal.send.DeferredAction;
import io.muster.client.internal.send.Request;
import io.muster.client.internal.transport.Backoff;
import io.muster.proto.Action;
import io.muster.proto.ClaimEnded;
import io.muster.proto.ClaimNext;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A number of places for jobs, and the standing claim that fills them. Jobs running plus jobs asked
 * for never exceed the places, so whatever is granted can start at once.
 */
final class Slots implements DeferredAction {
  private static final long SHORTEST_WAIT_MS = 3_000;
  private static final long LONGEST_WAIT_MS = 30_000;

  private final String name;
  private final int capacity;
  private final WorkerPlan plan;
  private final Consumer<MusterException> onRefusal;
  private final ConnectionEvents events;
  private final Handlers handlers = new Handlers();
  private final List<String> patterns = new ArrayList<>();
  private final Backoff backoff = new Backoff();

  /** A dead worker's claim takes jobs until it lapses, so it is kept short and refreshed. */
  private final long waitMs;

  private String claimId;
  private int generation;
  private int running;
  private int asked;
  private long refreshAtNanos = System.nanoTime();
  private boolean paused;
  private boolean withdrawn;

  Slots(
      String name,
      int capacity,
      WorkerPlan plan,
      ConnectionEvents events,
      Consumer<MusterException> onRefusal) {
    this.events = events;
    this.name = name;
    this.capacity = capacity;
    this.plan = plan;
    this.onRefusal = onRefusal;
    this.waitMs = Math.max(SHORTEST_WAIT_MS, Math.min(LONGEST_WAIT_MS, plan.leaseMs()));
    this.claimId = name + 0;
  }

  Handlers handlers() {
    return handlers;
  }

  /** Starts to claim a kind or pattern, from the next top-up on. */
  synchronized void serve(String pattern) {
    patterns.add(pattern);
    refreshAtNanos = System.nanoTime();
  }

  /** Returns whether a claim is or was one of these slots'. */
  boolean made(String someClaimId) {
    return someClaimId.startsWith(name);
  }

  /** Takes a place for a granted job. A grant to a claim that was given up on gets none. */
  synchronized boolean occupy(String grantedClaimId) {
    if (withdrawn || !grantedClaimId.equals(claimId) || asked == 0) return false;
    asked--;
    running++;
    return true;
  }

  synchronized void vacate() {
    running--;
  }

  synchronized void ended(ClaimEnded lapse) {
    if (lapse.getClaimId().equals(claimId)) asked = Math.max(0, asked - lapse.getUnfilled());
  }

  synchronized boolean wantsTopUp() {
    // A grant that is not heard would only run out its lease.
    if (withdrawn || patterns.isEmpty() || !events.isConnected()) return false;
    if (System.nanoTime() - refreshAtNanos >= 0) return running < capacity;
    return !paused && running + asked < capacity;
  }

  @Override
  public synchronized @Nullable Request resolve() {
    if (!wantsTopUp()) return null;
    int count = capacity - running - asked;
    asked += count;
    paused = false;
    refreshAtNanos = System.nanoTime() + MILLISECONDS.toNanos(waitMs / 3);
    String sentAs = claimId;
    Request request =
        claim(
            ClaimNext.newBuilder()
                .addAllKinds(patterns)
                .setCount(count)
                .setLeaseDurationMs(plan.leaseMs())
                .setWaitMs(waitMs)
                .setGraphId(plan.graphId()));
    Futures.whenDone(request.reply(), (receipt, error) -> answered(sentAs, error));
    return request;
  }

  /** Stops claiming, and returns the action that ends the standing claim if there may be one. */
  synchronized Optional<Request> withdraw() {
    withdrawn = true;
    return asked == 0 ? Optional.empty() : Optional.of(claim(ClaimNext.newBuilder()));
  }

  private Request claim(ClaimNext.Builder claim) {
    return Request.own(Action.newBuilder().setClaimNext(claim.setClaimId(claimId)));
  }

  private void answered(String sentAs, @Nullable Throwable error) {
    synchronized (this) {
      if (error == null) backoff.reset();
      if (error == null || withdrawn || !sentAs.equals(claimId)) return;
      // How much of the claim stands is now unknown, so the count starts over under a new name.
      claimId = name + ++generation;
      asked = 0;
      paused = true;
      refreshAtNanos = System.nanoTime() + MILLISECONDS.toNanos(backoff.nextMs());
    }
    if (error instanceof UnavailableException) Log.warn("claiming again: " + error.getMessage());
    else onRefusal.accept(Futures.failure(error));
  }
}
