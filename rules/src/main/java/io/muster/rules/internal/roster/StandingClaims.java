package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.applied;

import io.muster.proto.Change;
import io.muster.proto.ClaimEnded;
import io.muster.proto.ClaimNext;
import io.muster.proto.Outcome;
import io.muster.rules.internal.group.Share;
import io.muster.rules.internal.group.Shares;
import io.muster.rules.internal.state.StandingClaim;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Patterns;
import io.muster.rules.internal.step.Timer;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The ClaimNext requests that wait for jobs, by claimer and by pattern. */
public final class StandingClaims {
  private final OpenGroup open;
  private final WriteSet writeSet;
  private final Shares shares;
  private final Index byPattern;

  StandingClaims(OpenGroup open, Shares shares) {
    this.shares = shares;
    this.open = open;
    this.writeSet = open.writeSet();
    this.byPattern = open.index(Table.CLAIMS_BY_PATTERN);
  }

  @Nullable StandingClaim find(String claimer, String claimId) {
    return writeSet.get(Table.CLAIMS, Tuple.join(claimer, claimId));
  }

  StandingClaim require(String claimer, String claimId) {
    return writeSet.require(Table.CLAIMS, Tuple.join(claimer, claimId));
  }

  /** Returns whether a claim still has the place that it had when it was read. */
  boolean stands(StandingClaim claim) {
    open.journal().strain(Effort.LOOK);
    StandingClaim now = writeSet.get(Table.CLAIMS, name(claim));
    return now != null && now.getOrder() == claim.getOrder();
  }

  public long count(String claimer) {
    return writeSet.count(counter(claimer));
  }

  /** Checks that a claim may stand, in the place of {@code replaced} if it has one. */
  Outcome roomFor(ClaimNext request, String payer, @Nullable StandingClaim replaced) {
    if (payer.isEmpty() || request.getWaitMs() == 0) return applied();
    int held =
        replaced != null && replaced.getPayer().equals(payer)
            ? replaced.getRequest().getKindsCount()
            : 0;
    return shares.roomFor(Share.CLAIM_PATTERNS, payer, request.getKindsCount() - held);
  }

  /** Puts a claim behind all others that wait for its kinds. */
  StandingClaim add(StandingClaim.Builder waiting) {
    StandingClaim claim = waiting.setOrder(open.nextOrder()).build();
    String name = name(claim);
    writeSet.set(Table.CLAIMS, name, claim);
    for (String pattern : claim.getRequest().getKindsList()) {
      byPattern.put(Tuple.of(prefix(pattern), claim.getOrder()), Tuple.of(name));
    }
    ofClaimer(claim.getClaimer()).add(Tuple.of(claim.getRequest().getClaimId()));
    open.timers().add(claim.getUntilMs(), Timer.CLAIM_LAPSE, name);
    recount(claim, 1);
    return claim;
  }

  void remove(StandingClaim claim) {
    String name = name(claim);
    writeSet.set(Table.CLAIMS, name, null);
    for (String pattern : claim.getRequest().getKindsList()) {
      byPattern.remove(Tuple.of(prefix(pattern), claim.getOrder()));
    }
    ofClaimer(claim.getClaimer()).remove(Tuple.of(claim.getRequest().getClaimId()));
    open.timers().remove(claim.getUntilMs(), Timer.CLAIM_LAPSE, name);
    recount(claim, -1);
  }

  /** Ends the claim that a timer names. */
  public void lapse(String name) {
    withdraw(writeSet.require(Table.CLAIMS, name));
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
    open.journal().add(Change.newBuilder().setClaimEnded(ended));
  }

  /** Returns the claim for a kind that has waited longest, among those from an order on. */
  @Nullable StandingClaim next(String kind, long fromOrder) {
    StandingClaim oldest = null;
    for (String pattern : Patterns.matching(kind)) {
      byte[] prefix = prefix(pattern);
      open.journal().strain(Effort.LOOK);
      Iterator<Index.Entry> entries =
          byPattern.range(prefix, Tuple.of(prefix, fromOrder)).iterator();
      if (!entries.hasNext()) continue;
      StandingClaim claim = writeSet.require(Table.CLAIMS, entries.next().value());
      if (oldest == null || claim.getOrder() < oldest.getOrder()) oldest = claim;
    }
    return oldest;
  }

  /** The caller counts the effort. */
  List<StandingClaim> withPattern(String pattern) {
    List<StandingClaim> claims = new ArrayList<>();
    for (Index.Entry entry : byPattern.withPrefix(prefix(pattern)))
      claims.add(writeSet.require(Table.CLAIMS, entry.value()));

    return claims;
  }

  private void recount(StandingClaim claim, int change) {
    long patterns = claim.getRequest().getKindsCount();
    open.journal().strain(Effort.CHANGE + Effort.READ * patterns);
    if (!claim.getPayer().isEmpty())
      shares.add(Share.CLAIM_PATTERNS, claim.getPayer(), change * patterns);
    writeSet.addToCount(counter(claim.getClaimer()), change);
    open.head().setStandingClaims(open.head().getStandingClaims() + change);
  }

  /** Returns the ids of a key's claims. */
  Index ofClaimer(String claimer) {
    return open.index(Table.CLAIMS_BY_CLAIMER, claimer);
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
