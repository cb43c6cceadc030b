package io.muster.rules.internal.roster;

import io.muster.rules.internal.state.StandingClaim;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.Journal;
import io.muster.rules.internal.step.Patterns;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Finds the claim that has waited longest among those that can take a kind. That is nearly always
 * one of the first. Once a step has passed over many, it sorts the claims by graph and claimer, so
 * that a key's claims are asked about once for each kind and not one by one.
 */
final class ClaimWalk {
  private static final int PASSED_BEFORE_SORTING = 1_000;
  private static final int PASSED_FOR_A_BOOKMARK = 32;

  /**
   * Each step sorts anew, so one that stopped for the cost of sorting would get nowhere. This much
   * is counted only at the end. It covers all the claims of one member and its guests.
   */
  private static final long SORTING_COUNTED_LAST = 320_000;

  private final Journal journal;
  private final ClaimQueue claims;
  private final Lanes lanes;
  private int passed;
  private long uncounted;

  /** By pattern, graph, claimer and order. Claims that have since gone are dropped when met. */
  private final Map<String, Map<String, Map<String, NavigableMap<Long, StandingClaim>>>> sorted =
      new HashMap<>();

  ClaimWalk(Journal journal, ClaimQueue claims, Lanes lanes) {
    this.journal = journal;
    this.claims = claims;
    this.lanes = lanes;
  }

  /**
   * Returns the first claim with an order from {@code from} and below {@code end}. The caller has
   * been offered those before {@code from}.
   *
   * @param canTake asks about a claimer and a graph, where "" stands for the jobs of none
   */
  @Nullable StandingClaim first(
      String kind, long from, long end, BiPredicate<String, String> canTake) {

    int passedBefore = passed;
    StandingClaim claim = walk(kind, from, end, canTake);
    if (passed - passedBefore >= PASSED_FOR_A_BOOKMARK) {
      claims.bookmarks().save(kind, lanes, claim == null ? end : claim.getOrder());
    }
    return claim;
  }

  private @Nullable StandingClaim walk(
      String kind, long from, long end, BiPredicate<String, String> canTake) {
    for (long next = from; passed < PASSED_BEFORE_SORTING; passed++) {
      StandingClaim claim = claims.next(kind, next);
      if (claim == null || claim.getOrder() >= end) return null;
      if (canTake.test(claim.getClaimer(), claim.getRequest().getGraphId())) return claim;
      next =
          Math.max(claim.getOrder() + 1, next == from ? claims.bookmarks().find(kind, lanes) : 0);
    }
    StandingClaim best = null;

    for (String pattern : Patterns.matching(kind)) {
      var byGraph = sorted.computeIfAbsent(pattern, this::sort);
      if (byGraph.isEmpty()) continue;
      // Members choose how many graphs are on offer and how many are asked for: take the fewer.
      for (String graph : lanes.graphs(kind, byGraph.size()).orElse(byGraph.keySet())) {
        for (var ofClaimer : byGraph.getOrDefault(graph, Map.of()).entrySet()) {
          StandingClaim claim = firstStanding(ofClaimer.getValue(), from);
          if (claim == null || claim.getOrder() >= (best == null ? end : best.getOrder())) continue;
          if (canTake.test(ofClaimer.getKey(), graph)) best = claim;
        }
      }
    }
    return best;
  }

  /** Takes note of a claim that has begun to stand, or stands again behind the others. */
  void added(StandingClaim claim) {
    if (sorted.isEmpty()) return;
    for (String pattern : claim.getRequest().getKindsList()) {
      var byGraph = sorted.get(pattern);
      if (byGraph != null) file(byGraph, claim);
    }
  }

  /** Call it when dispatch is over. */
  void countSorting() {
    journal.strain(uncounted);
    uncounted = 0;
  }

  private @Nullable StandingClaim firstStanding(NavigableMap<Long, StandingClaim> some, long from) {
    for (var entry = some.ceilingEntry(from); entry != null; entry = some.ceilingEntry(from)) {
      if (claims.holds(entry.getValue())) return entry.getValue();
      some.remove(entry.getKey());
    }
    return null;
  }

  private Map<String, Map<String, NavigableMap<Long, StandingClaim>>> sort(String pattern) {
    Map<String, Map<String, NavigableMap<Long, StandingClaim>>> byGraph = new TreeMap<>();
    List<StandingClaim> all = claims.withPattern(pattern);
    all.forEach(claim -> file(byGraph, claim));
    long effort = Effort.LOOK + Effort.READ * (long) all.size();
    long later = Math.min(effort, SORTING_COUNTED_LAST - uncounted);
    uncounted += later;
    journal.strain(effort - later);
    return byGraph;
  }

  private static void file(
      Map<String, Map<String, NavigableMap<Long, StandingClaim>>> byGraph, StandingClaim claim) {
    byGraph
        .computeIfAbsent(claim.getRequest().getGraphId(), graph -> new TreeMap<>())
        .computeIfAbsent(claim.getClaimer(), claimer -> new TreeMap<>())
        .put(claim.getOrder(), claim);
  }
}
