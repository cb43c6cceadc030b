package io.muster.rules.internal.roster;

import io.muster.rules.internal.state.StandingClaim;
import io.muster.rules.internal.step.Journal;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/** Finds takers for a kind's jobs: a claim that waits, or else workers whose claims rest. */
final class ClaimSearch {
  private final Journal journal;
  private final StandingClaims claims;
  private final ClaimWalk waiting;
  private final ClaimWalk resting;

  ClaimSearch(Journal journal, StandingClaims claims, Lanes lanes) {
    this.journal = journal;
    this.claims = claims;
    this.waiting = new ClaimWalk(journal, claims.waiting(), lanes);
    this.resting = new ClaimWalk(journal, claims.resting(), lanes);
  }

  /**
   * Returns the first waiting claim with an order from {@code from} and below {@code end}. If there
   * is none, it ends resting claims, which calls their workers to claim again.
   *
   * @param canTake asks about a claimer and a graph, where "" stands for the jobs of none
   */
  @Nullable StandingClaim first(
      String kind, long from, long end, BiPredicate<String, String> canTake) {
    StandingClaim claim = waiting.first(kind, from, end, canTake);
    if (claim == null && claims.anyRests()) call(kind, end, canTake);
    return claim;
  }

  /** Takes note of a claim that has begun to wait, or waits again behind the others. */
  void added(StandingClaim claim) {
    waiting.added(claim);
  }

  /** Call it when dispatch is over. */
  void countSorting() {
    waiting.countSorting();
    resting.countSorting();
  }

  private void call(String kind, long end, BiPredicate<String, String> canTake) {
    StandingClaim claim = resting.first(kind, 0, end, canTake);
    if (claim == null) return;
    Journal.Allowance allowance = journal.allowEffort();
    WorkerCalls.Round round = claims.calls().begin(kind);
    while (claim != null) {
      claims.withdraw(claim);
      if (round.isDoneWith(claim) || !allowance.remains()) return;
      claim = resting.first(kind, claim.getOrder() + 1, end, canTake);
    }
  }
}
