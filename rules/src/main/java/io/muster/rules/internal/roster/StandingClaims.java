package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.proto.Change;
import io.muster.proto.ClaimEnded;
import io.muster.proto.ClaimNext;
import io.muster.proto.Outcome;
import io.muster.rules.internal.group.Share;
import io.muster.rules.internal.group.Shares;
import io.muster.rules.internal.state.StandingClaim;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Timer;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import org.jspecify.annotations.Nullable;

/**
 * The ClaimNext requests that stand, by claimer and by pattern. A claim waits for jobs, and may
 * then rest. One that rests is granted nothing, so it can stand long after its worker was last
 * heard.
 */
public final class StandingClaims {
  private static final int GRID_STEPS_PER_WAIT = 8;

  private final OpenGroup open;
  private final WriteSet writeSet;
  private final Shares shares;
  private final ClaimQueue waiting;
  private final ClaimQueue resting;
  private final WorkerCalls calls;

  StandingClaims(OpenGroup open, Shares shares, ReadyQueue ready) {
    this.shares = shares;
    this.open = open;
    this.writeSet = open.writeSet();
    this.waiting = new ClaimQueue(open, "");
    this.resting = new ClaimQueue(open, "resting");
    this.calls = new WorkerCalls(open, ready);
  }

  ClaimQueue waiting() {
    return waiting;
  }

  ClaimQueue resting() {
    return resting;
  }

  boolean anyRests() {
    return open.version().letsClaimsRest() && !resting.isEmpty();
  }

  WorkerCalls calls() {
    return calls;
  }

  @Nullable StandingClaim find(String claimer, String claimId) {
    return writeSet.get(Table.CLAIMS, Tuple.join(claimer, claimId));
  }

  StandingClaim require(String claimer, String claimId) {
    return writeSet.require(Table.CLAIMS, Tuple.join(claimer, claimId));
  }

  public long count(String claimer) {
    return writeSet.count(counter(claimer));
  }

  /** Checks that a claim may stand, in the place of {@code replaced} if it has one. */
  Outcome roomFor(ClaimNext request, String payer, @Nullable StandingClaim replaced) {
    Outcome form = Forms.range("rest_ms", request.getRestMs(), 0, Bounds.WAIT_MS);
    if (refuses(form) || payer.isEmpty() || request.getWaitMs() == 0) return form;
    int held =
        replaced != null && replaced.getPayer().equals(payer)
            ? replaced.getRequest().getKindsCount()
            : 0;
    return shares.roomFor(Share.CLAIM_PATTERNS, payer, request.getKindsCount() - held);
  }

  /** Puts a claim behind all others that wait for its kinds. */
  StandingClaim add(StandingClaim.Builder draft) {
    StandingClaim claim = draft.setOrder(open.nextOrder()).build();
    String name = name(claim);
    writeSet.set(Table.CLAIMS, name, claim);
    queueOf(claim).add(claim);
    ofClaimer(claim.getClaimer()).add(Tuple.of(claim.getRequest().getClaimId()));
    open.timers().add(dueMs(claim), Timer.CLAIM_LAPSE, name);
    recount(claim, 1);
    return claim;
  }

  void remove(StandingClaim claim) {
    String name = name(claim);
    writeSet.set(Table.CLAIMS, name, null);
    queueOf(claim).remove(claim);
    ofClaimer(claim.getClaimer()).remove(Tuple.of(claim.getRequest().getClaimId()));
    open.timers().remove(dueMs(claim), Timer.CLAIM_LAPSE, name);
    recount(claim, -1);
  }

  /** Ends the wait or the rest of the claim that a timer names, or a round of calls. */
  public void lapse(String name) {
    if (calls.resume(name)) return;
    StandingClaim claim = writeSet.require(Table.CLAIMS, name);
    if (claim.getResting() || claim.getRequest().getRestMs() == 0) {
      withdraw(claim);
    } else {
      remove(claim);
      add(claim.toBuilder().setResting(true));
    }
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

  private ClaimQueue queueOf(StandingClaim claim) {
    return claim.getResting() ? resting : waiting;
  }

  /** Rests begin on a grid, or each idle worker would cost the group a Tick. */
  private static long dueMs(StandingClaim claim) {
    ClaimNext request = claim.getRequest();
    long untilMs = claim.getUntilMs();
    if (claim.getResting() || request.getRestMs() == 0) return untilMs + request.getRestMs();
    return untilMs - untilMs % Math.max(1, request.getWaitMs() / GRID_STEPS_PER_WAIT);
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

  static String name(StandingClaim claim) {
    return Tuple.join(claim.getClaimer(), claim.getRequest().getClaimId());
  }

  private static String counter(String claimer) {
    return "claims/" + claimer;
  }
}
