package io.muster.client.internal.work;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.muster.client.MusterException;
import io.muster.client.UnavailableException;
import io.muster.client.internal.Futures;
import io.muster.client.internal.Log;
import io.muster.client.internal.send.DeferredAction;
import io.muster.client.internal.send.Request;
import io.muster.client.internal.session.Session;
import io.muster.client.internal.transport.Backoff;
import io.muster.client.internal.transport.Crowd;
import io.muster.proto.Action;
import io.muster.proto.ClaimEnded;
import io.muster.proto.ClaimNext;
import io.muster.proto.Pause;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.step.Patterns;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A number of places for jobs, and the standing claim that fills them. Jobs running plus jobs asked
 * for never exceed the places, so whatever that claim is granted can start at once. While there is
 * a backlog, further claims that do not wait keep a {@link Prefetch} filled, and a place that comes
 * free goes to its next job.
 */
final class Slots implements DeferredAction {

  private static final int ROOM_TO_LINGER = 8;
  private static final long ROOMY_SPACING_NANOS = MILLISECONDS.toNanos(5);

  /** Marks the ids of the claims that prefetch. */
  private static final String AHEAD = "s";

  private final String name;
  private final int capacity;
  private final WorkerPlan plan;
  private final Consumer<MusterException> onRefusal;
  private final Session session;
  private final boolean blocks;
  private final Prefetch prefetch;
  private final Handlers handlers = new Handlers();
  private final List<String> patterns = new ArrayList<>();
  private final Backoff backoff = new Backoff();

  private final ClaimTimes times;
  private final HostReport host;
  private final Runnable onChange;

  private String claimId;
  private int generation;
  private long spareClaims;
  private int running;
  private int asked;

  private long refreshAtNanos = System.nanoTime();

  /** The opening of the event stream during which the claim was last sent, if it was to rest. */
  private OptionalInt restsSince = OptionalInt.empty();

  private boolean paused;
  private boolean withdrawn;

  /** {@code onChange} is run when {@link #quietMs} may have become shorter. */
  Slots(
      String name,
      boolean blocks,
      WorkerPlan plan,
      Session session,
      Consumer<MusterException> onRefusal,
      Runnable onChange) {
    this.session = session;
    this.blocks = blocks;
    this.name = name;
    this.capacity = blocks ? plan.concurrency() : plan.maxInFlight();
    this.prefetch = new Prefetch(capacity);
    this.plan = plan;
    this.onRefusal = onRefusal;
    this.times = new ClaimTimes(plan.leaseMs());
    this.host = new HostReport(plan.host());
    this.onChange = onChange;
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

  /** Returns whether a handler keeps its thread until its attempt ends. */
  boolean blocks() {
    return blocks;
  }

  /** What becomes of a granted job. */
  enum Place {
    SLOT,
    PREFETCHED,
    NONE
  }

  /** Finds a place for a granted job. A grant to a claim that was given up on gets none. */
  synchronized Place place(Attempt attempt) {
    String grantedClaimId = attempt.grant().getClaimId();
    if (withdrawn) return Place.NONE;
    if (grantedClaimId.equals(claimId) && asked > 0) asked--;
    else if (!prefetch.granted(grantedClaimId)) return Place.NONE;
    if (running + asked >= capacity) {
      prefetch.add(attempt, System.nanoTime());

      return Place.PREFETCHED;
    }
    running++;
    attempt.seated = true;
    return Place.SLOT;
  }

  /**
   * Frees an attempt's slot, and returns the prefetched job that takes it, if there is one.
   *
   * @param ranNanos how long its handler took, or 0 if it did not run to its end
   */
  synchronized @Nullable Attempt vacate(Attempt ended, long ranNanos) {
    if (ranNanos > 0) prefetch.ran(ended, ranNanos);
    // Only a spare lease runs out for free, should the next job kill the worker.
    if (ranNanos == 0 || !isSpare(ended)) prefetch.hurryReport();
    Attempt next = prefetch.poll(System.nanoTime());
    if (next == null) running--;
    else next.seated = true;
    return next;
  }

  /** Returns the prefetched jobs that are to be given back. */
  synchronized List<Attempt> takeStale() {
    return withdrawn ? prefetch.takeAll() : prefetch.takeStale(System.nanoTime());
  }

  /** Returns the prefetched jobs that a pause covers. */
  synchronized List<Attempt> takePaused(Pause pause) {
    return prefetch.takeOfKinds(Patterns.filter(pause.getKind()));
  }

  synchronized void ended(ClaimEnded lapse) {
    if (lapse.getClaimId().equals(claimId)) asked = Math.max(0, asked - lapse.getUnfilled());
  }

  synchronized boolean wantsTopUp() {
    // The jobs of a prefetch that is under way are about to take the free places.
    if (!canClaim() || prefetch.isAsking()) return false;
    noteReconnection();
    if (System.nanoTime() - refreshAtNanos >= 0) return running < capacity;
    return !paused && running + asked < capacity;
  }

  /** Returns how long {@link #wantsTopUp} need not be asked, if no job comes or goes. */
  synchronized long quietMs() {
    if (withdrawn || patterns.isEmpty() || running >= capacity) return Long.MAX_VALUE;
    if (running + asked < capacity) return 0;
    return Math.min(times.glanceMs(), NANOSECONDS.toMillis(refreshAtNanos - System.nanoTime()) + 1);
  }

  /** Returns whether {@link #takeStale} may have something to do. */
  synchronized boolean holdsPrefetched() {
    return prefetch.holdsJobs();
  }

  /** The service that a worker comes back to may be new, and know nothing of its health. */
  private void noteReconnection() {
    Crowd crowd = session.transport().crowd();
    if (restsSince.isEmpty() || restsSince.getAsInt() == crowd.openings()) return;
    restsSince = OptionalInt.empty();
    long soonNanos = System.nanoTime() + MILLISECONDS.toNanos(ClaimTimes.soonMs(crowd.followers()));
    if (soonNanos - refreshAtNanos < 0) refreshAtNanos = soonNanos;
  }

  @Override
  public synchronized List<Request> resolve() {
    // A standing claim that an earlier op left unfilled shows that there is nothing to prefetch.
    int spare =
        canClaim() && asked == 0 && !paused && prefetches()
            ? prefetch.wanted(session.sender().roundTrips().smoothedNanos())
            : 0;
    prefetch.reported();
    List<Request> requests = new ArrayList<>(2);
    if (wantsTopUp()) requests.add(topUp());
    if (spare > 0) requests.add(askAhead(spare));
    onChange.run();
    return requests;
  }

  /** A report can wait while no job waits for it: the claim has room, or there are jobs in hand. */
  @Override
  public synchronized long spacingNanos() {
    if (withdrawn) return 0;
    if (asked >= Math.max(ROOM_TO_LINGER, capacity / 2)) return ROOMY_SPACING_NANOS;
    return prefetch.spacingNanos(session.sender().roundTrips().smoothedNanos());
  }

  /** A grant that is not heard would only run out its lease. */
  private boolean canClaim() {
    return !withdrawn && !patterns.isEmpty() && session.events().isConnected();
  }

  private boolean isSpare(Attempt attempt) {
    return session.clock().rulesVersion().hasSpareClaims()
        && attempt.grant().getClaimId().startsWith(name + AHEAD);
  }

  private boolean prefetches() {
    return plan.prefetch().orElse(session.clock().rulesVersion().hasSpareClaims());
  }

  private Request askAhead(int count) {
    String id = name + AHEAD + spareClaims++;
    prefetch.ask(id, count);
    boolean spare = session.clock().rulesVersion().hasSpareClaims();
    String from =
        host.ifDue(session.clock().rulesVersion(), session.transport().crowd().openings());
    Request request =
        Request.own(
            Action.newBuilder()
                .setClaimNext(forJobs(count).setClaimId(id).setSpare(spare).setHost(from)));
    Futures.whenDone(
        request.reply(),
        (receipt, error) -> {
          synchronized (this) {
            prefetch.answered(id);
          }
          session.sender().send(null, this);
        });
    return request;
  }

  private ClaimNext.Builder forJobs(int count) {
    return ClaimNext.newBuilder()
        .addAllKinds(patterns)
        .setCount(count)
        .setLeaseDurationMs(plan.leaseMs())
        .setGraphId(plan.graphId());
  }

  private Request topUp() {
    int count = capacity - running - asked;
    asked += count;
    paused = false;
    Crowd crowd = session.transport().crowd();
    RulesVersion ofReceipts = session.clock().rulesVersion();
    RulesVersion ofStream = RulesVersion.find(crowd.rulesVersion()).orElse(RulesVersion.NEWEST);
    RulesVersion version = ofStream.isAfter(ofReceipts) ? ofStream : ofReceipts;
    long restMs = version.letsClaimsRest() ? ClaimTimes.restMs(crowd.followers()) : 0;
    restsSince = restMs > 0 ? OptionalInt.of(crowd.openings()) : OptionalInt.empty();
    refreshAtNanos = System.nanoTime() + MILLISECONDS.toNanos(times.refreshMs(restMs));
    String sentAs = claimId;
    Request request =
        claim(
            forJobs(count)
                .setWaitMs(times.waitMs())
                .setRestMs(restMs)
                .setCallFirst(version.callsWorkersFirst())
                .setHost(host.ifDue(version, crowd.openings())));
    Futures.whenDone(request.reply(), (receipt, error) -> answered(sentAs, version, error));
    return request;
  }

  /** Stops claiming, and returns the action that ends the standing claim if there may be one. */
  synchronized Optional<Request> withdraw() {
    withdrawn = true;
    boolean grantsMayCome = asked > 0 || prefetch.isAsking();
    return grantsMayCome ? Optional.of(claim(ClaimNext.newBuilder())) : Optional.empty();
  }

  private Request claim(ClaimNext.Builder claim) {
    return Request.own(Action.newBuilder().setClaimNext(claim.setClaimId(claimId)));
  }

  private void answered(String sentAs, RulesVersion sentUnder, @Nullable Throwable error) {
    synchronized (this) {
      // A first claim may have left before the group's version was known.
      if (error == null && session.clock().rulesVersion().isAfter(sentUnder)) {
        refreshAtNanos = System.nanoTime();
        onChange.run();
      }
      if (error == null) backoff.reset();
      prefetch.sawBacklog(error == null && asked == 0);
      if (error == null || withdrawn || !sentAs.equals(claimId)) return;
      // How much of the claim stands is now unknown, so the count starts over under a new name.
      claimId = name + ++generation;
      asked = 0;
      paused = true;
      refreshAtNanos = System.nanoTime() + MILLISECONDS.toNanos(backoff.nextMs());
    }
    onChange.run();
    if (error instanceof UnavailableException) Log.warn("claiming again: " + error.getMessage());
    else onRefusal.accept(Futures.failure(error));
  }
}
