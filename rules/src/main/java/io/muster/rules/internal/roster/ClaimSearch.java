package io.muster.rules.internal.roster;

import io.muster.rules.internal.state.StandingClaim;
import io.muster.rules.internal.step.Patterns;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiPredicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Finds the claim that has waited longest among those that can take a kind. That is nearly always
 * one of the first. Once a step has passed over many, it sorts the claims by graph and claimer, so
 * that a key's claims are asked about once for each kind and not one by one.
 */
final class ClaimSearch {
  private static final int PASSED_BEFORE_SORTING = 1_000;

  private final StandingClaims claims;
  private int passed;

  /** By pattern, graph, claimer and order. Claims that have since gone are dropped when met. */
  private final Map<String, Map<String, Map<String, NavigableMap<Long, StandingClaim>>>> sorted =
      new HashMap<>();

  ClaimSearch(StandingClaims claims) {
    this.claims = claims;
  }

  /**
   * Returns the first claim with an order from {@code from} and below {@code end}.
   *
   * @param graphs the graphs that have a job of this kind on offer, and "" for the jobs of none
   * @param canTake asks about a claimer and a graph
   */
  @Nullable StandingClaim first(
      String kind,
      long from,
      long end,
      Supplier<Set<String>> graphs,
      BiPredicate<String, String> canTake) {
    for (long next = from; passed < PASSED_BEFORE_SORTING; passed++) {
      StandingClaim claim = claims.next(kind, next);
      if (claim == null || claim.getOrder() >= end) return null;
      if (canTake.test(claim.getClaimer(), claim.getRequest().getGraphId())) return claim;
      next = claim.getOrder() + 1;
    }
    StandingClaim best = null;
    Set<String> onOffer = graphs.get();
    for (String pattern : Patterns.matching(kind)) {
      var byGraph = sorted.computeIfAbsent(pattern, this::sort);
      if (byGraph.isEmpty()) continue;
      for (String graph : onOffer) {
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

  private @Nullable StandingClaim firstStanding(NavigableMap<Long, StandingClaim> some, long from) {
    for (var entry = some.ceilingEntry(from); entry != null; entry = some.ceilingEntry(from)) {
      if (claims.stands(entry.getValue())) return entry.getValue();
      some.remove(entry.getKey());
    }
    return null;
  }

  private Map<String, Map<String, NavigableMap<Long, StandingClaim>>> sort(String pattern) {
    Map<String, Map<String, NavigableMap<Long, StandingClaim>>> byGraph = new HashMap<>();
    claims.withPattern(pattern).forEach(claim -> file(byGraph, claim));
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
