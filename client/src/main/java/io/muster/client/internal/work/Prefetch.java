package io.muster.client.internal.work;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The jobs that a worker holds beyond its slots, so that a slot need not idle for a round trip. It
 * asks for two round trips of work and what runs between two reports, and only while there is a
 * backlog. Not thread-safe.
 */
final class Prefetch {
  /** How often {@link #takeStale} must be called for no job to wait more than 250 ms. */
  static final long CHECK_MS = 25;

  private static final long LONGEST_WAIT_NANOS = MILLISECONDS.toNanos(250);
  private static final long STALE_NANOS = MILLISECONDS.toNanos(200);

  /** However slow the service, no more is held than should start well before it is stale. */
  private static final double LONGEST_HORIZON_NANOS = STALE_NANOS / 2.0;

  /** Quicker handlers than this have their results reported together, at most this far apart. */
  private static final long SPACING_NANOS = MILLISECONDS.toNanos(30);

  private static final int MOST_JOBS = 3_000;
  private static final int MOST_BYTES = 4 << 20;
  private static final double GAIN = 1.0 / 8;

  private record Waiting(Attempt attempt, long sinceNanos) {}

  private final int slots;
  private final Deque<Waiting> waiting = new ArrayDeque<>();

  /** What each claim without an answer may still be granted. */
  private final Map<String, Integer> unanswered = new HashMap<>();

  /** The claims among those that were made before the jobs here were last given up. */
  private final Set<String> outdated = new HashSet<>();

  private int asked;
  private boolean backlog;
  private boolean hurried;
  private double handlerNanos;
  private double payloadBytes = 1;

  /** Doubles with each claim that is filled, so that one quick job does not bring thousands. */
  private int window;

  Prefetch(int slots) {
    this.slots = slots;
    this.window = slots;
  }

  void ran(Attempt attempt, long nanos) {
    handlerNanos = handlerNanos == 0 ? nanos : handlerNanos + GAIN * (nanos - handlerNanos);
    int bytes = attempt.job().getPayload().size() + attempt.grant().getGraphInput().size();
    payloadBytes = Math.max(bytes, payloadBytes + GAIN * (bytes + 1 - payloadBytes));
  }

  /**
   * A standing claim that is filled as it arrives shows a backlog, and one that waits shows none.
   */
  void sawBacklog(boolean seen) {
    backlog = seen;
  }

  /** Returns how many more jobs to ask for. */
  int wanted(double roundTripNanos) {
    if (!backlog || handlerNanos == 0) return 0;
    double horizonNanos = 2 * roundTripNanos + (handlerNanos < SPACING_NANOS ? SPACING_NANOS : 0);
    double byTime = Math.min(horizonNanos, LONGEST_HORIZON_NANOS) * slots / handlerNanos;
    int target = (int) Math.min(Math.min(byTime, MOST_BYTES / payloadBytes), window);
    return Math.max(0, Math.min(target, MOST_JOBS) - waiting.size() - asked);
  }

  /**
   * Returns how far apart reports may be, which is 0 once the jobs in hand are about to run out.
   */
  long spacingNanos(double roundTripNanos) {
    boolean stocked = waiting.size() * handlerNanos / slots > 2 * roundTripNanos;
    return stocked && !hurried && handlerNanos < SPACING_NANOS ? SPACING_NANOS : 0;
  }

  /** Has the next report leave at once. */
  void hurryReport() {
    hurried = true;
  }

  void reported() {
    hurried = false;
  }

  void ask(String claimId, int count) {
    unanswered.put(claimId, count);
    asked += count;
  }

  boolean holdsJobs() {
    return !waiting.isEmpty();
  }

  boolean isAsking() {
    return asked > 0;
  }

  /** Counts a grant, and returns whether it was asked for here and is still wanted. */
  boolean granted(String claimId) {
    int left = unanswered.getOrDefault(claimId, 0);
    if (left == 0) return false;
    unanswered.put(claimId, left - 1);
    asked--;
    return !outdated.contains(claimId);
  }

  /** A claim that came back short would do so again at once, so none follows it for now. */
  void answered(String claimId) {
    Integer unfilled = unanswered.remove(claimId);
    if (unfilled == null) return;
    asked -= unfilled;
    if (outdated.remove(claimId)) return;
    if (unfilled > 0) backlog = false;
    else window = Math.max(window, Math.min(2 * window, MOST_JOBS));
  }

  void add(Attempt attempt, long nowNanos) {
    waiting.add(new Waiting(attempt, nowNanos));
  }

  /** A check can be late, as after a pause of the process, and its jobs are then left for it. */
  @Nullable Attempt poll(long nowNanos) {
    Waiting next = waiting.peek();
    if (next == null || nowNanos - next.sinceNanos() > LONGEST_WAIT_NANOS) return null;
    return waiting.remove().attempt();
  }

  /**
   * Takes out all the jobs once the first has waited too long. The handlers are then slower than
   * they were, so nothing more is asked for until they have been measured again.
   */
  List<Attempt> takeStale(long nowNanos) {
    Waiting first = waiting.peek();
    if (first == null || nowNanos - first.sinceNanos() < STALE_NANOS) return List.of();
    handlerNanos = 0;
    window = slots;
    return takeAll();
  }

  List<Attempt> takeOfKinds(Predicate<String> kinds) {
    List<Attempt> taken = new ArrayList<>();
    waiting.removeIf(
        each -> kinds.test(each.attempt().job().getKind()) && taken.add(each.attempt()));
    return taken;
  }

  /** Jobs that are on their way will be given back too, since they come after these. */
  List<Attempt> takeAll() {
    backlog = false;
    outdated.addAll(unanswered.keySet());
    List<Attempt> all = waiting.stream().map(Waiting::attempt).toList();
    waiting.clear();
    return all;
  }
}
