package io.muster.rules.internal.roster;

import io.muster.proto.Change;
import io.muster.proto.ClaimEnded;
import io.muster.proto.ClaimNext;
import io.muster.rules.internal.state.StandingClaim;
import io.muster.rules.internal.step.Patterns;
import io.muster.rules.internal.step.Timer;
import io.muster.rules.internal.step.Workspace;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Ledger;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The ClaimNext requests that wait for jobs, by claimer and by pattern. */
public final class StandingClaims {
  private final Workspace workspace;
  private final Ledger ledger;
  private final Index byPattern;

  StandingClaims(Workspace workspace) {
    this.workspace = workspace;
    this.ledger = workspace.ledger();
    this.byPattern = workspace.index(Table.CLAIMS_BY_PATTERN);
  }

  @Nullable StandingClaim find(String claimer, String claimId) {
    return ledger.get(Table.CLAIMS, Tuple.join(claimer, claimId));
  }

  long count(String claimer) {
    return ledger.count(counter(claimer));
  }

  /** Puts a claim behind all others that wait for its kinds. */
  void add(StandingClaim.Builder waiting) {
    StandingClaim claim = waiting.setOrder(workspace.nextOrder()).build();
    String name = name(claim);
    ledger.set(Table.CLAIMS, name, claim);
    for (String pattern : claim.getRequest().getKindsList()) {
      byPattern.put(Tuple.of(prefix(pattern), claim.getOrder()), Tuple.of(name));
    }
    ofClaimer(claim.getClaimer()).add(Tuple.of(claim.getRequest().getClaimId()));
    workspace.timers().add(claim.getUntilMs(), Timer.CLAIM_LAPSE, name);
    recount(claim, 1);
  }

  void remove(StandingClaim claim) {
    String name = name(claim);
    ledger.set(Table.CLAIMS, name, null);
    for (String pattern : claim.getRequest().getKindsList()) {
      byPattern.remove(Tuple.of(prefix(pattern), claim.getOrder()));
    }
    ofClaimer(claim.getClaimer()).remove(Tuple.of(claim.getRequest().getClaimId()));
    workspace.timers().remove(claim.getUntilMs(), Timer.CLAIM_LAPSE, name);
    recount(claim, -1);
  }

  /** Ends the claim that a timer names. */
  public void lapse(String name) {
    withdraw(ledger.require(Table.CLAIMS, name));
  }

  void withdraw(StandingClaim claim) {
    remove(claim);
    tellEnded(claim.getClaimer(), claim.getRequest());
  }

  void tellEnded(String claimer, ClaimNext unfilled) {
    ClaimEnded.Builder ended =
        ClaimEnded.newBuilder()
            .setClaimer(claimer)
            .setClaimId(unfilled.getClaimId())
            .setUnfilled(unfilled.getCount());
    workspace.journal().add(Change.newBuilder().setClaimEnded(ended));
  }

  /** Returns the claim for a kind that has waited longest, among those from an order on. */
  @Nullable StandingClaim next(String kind, long fromOrder) {
    StandingClaim oldest = null;
    for (String pattern : Patterns.matching(kind)) {
      byte[] prefix = prefix(pattern);
      Iterator<Index.Entry> entries =
          byPattern.range(prefix, Tuple.of(prefix, fromOrder)).iterator();
      if (!entries.hasNext()) continue;
      StandingClaim claim = ledger.require(Table.CLAIMS, entries.next().value());
      if (oldest == null || claim.getOrder() < oldest.getOrder()) oldest = claim;
    }
    return oldest;
  }

  List<StandingClaim> of(String claimer) {
    List<StandingClaim> claims = new ArrayList<>();
    for (Index.Entry entry : ofClaimer(claimer).all()) {
      claims.add(ledger.require(Table.CLAIMS, Tuple.join(claimer, Tuple.text(entry.key()))));
    }
    return claims;
  }

  private void recount(StandingClaim claim, int change) {
    ledger.addToCount(counter(claim.getClaimer()), change);
    workspace.head().setStandingClaims(workspace.head().getStandingClaims() + change);
  }

  private Index ofClaimer(String claimer) {
    return workspace.index(Table.CLAIMS_BY_CLAIMER, claimer);
  }

  private static String name(StandingClaim claim) {
    return Tuple.join(claim.getClaimer(), claim.getRequest().getClaimId());
  }

  private static byte[] prefix(String pattern) {
    return Tuple.of(Tuple.join(pattern, ""));
  }

  private static String counter(String claimer) {
    return "claims/" + claimer;
  }
}
