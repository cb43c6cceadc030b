package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.proto.Capability.Ability;
import io.muster.proto.ClaimNext;
import io.muster.proto.JobChange;
import io.muster.proto.Limit.Scope;
import io.muster.proto.Outcome;
import io.muster.rules.internal.group.Authority;
import io.muster.rules.internal.group.Permit;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.state.StandingClaim;
import io.muster.rules.internal.step.Author;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;

/** The rules for ClaimNext: the log picks the jobs, so workers never race for them. */
public final class Dispatch {
  /** The first job of a lane that a claim may take from. */
  private record Offer(Lane lane, Index.Entry first, Permit permit) {}

  private static final Comparator<Offer> BEST_FIRST =
      Comparator.comparing(offer -> offer.first().key(), Arrays::compareUnsigned);

  private final OpenGroup open;
  private final Authority authority;
  private final Roster roster;
  private final ReadyQueue ready;
  private final StandingClaims claims;
  private long grantsLeft = Bounds.STEP_GRANTS;
  private long bytesLeft = Bounds.STEP_BYTES;

  Dispatch(OpenGroup open, Authority authority, Roster roster) {
    this.open = open;
    this.authority = authority;
    this.roster = roster;
    this.ready = roster.ready();
    this.claims = roster.claims();
  }

  public Outcome claimNext(Author author, ClaimNext request) {
    String claimId = request.getClaimId().isEmpty() ? author.opId() : request.getClaimId();
    Outcome form = Forms.name("claim id", claimId);
    if (refuses(form)) return form;
    StandingClaim standing = claims.find(author.did(), claimId);
    if (request.getCount() == 0 && request.getWaitMs() == 0 && !request.getClaimId().isEmpty()) {
      if (standing != null) claims.withdraw(standing);
      return applied();
    }
    long count = Integer.toUnsignedLong(request.getCount());
    if (standing != null) count += standing.getRequest().getCount();
    long others = standing == null && request.getWaitMs() > 0 ? claims.count(author.did()) : 0;
    Outcome check =
        firstRefusal(
            checkKinds(author, request.getKindsList()),
            Forms.optionalName("graph id", request.getGraphId()),
            Forms.range("count", count, request.getClaimId().isEmpty() ? 1 : 0, Bounds.CLAIM_COUNT),
            Forms.range("lease_duration_ms", request.getLeaseDurationMs(), 1, Bounds.LEASE_MS),
            Forms.range("wait_ms", request.getWaitMs(), 0, Bounds.WAIT_MS),
            Forms.room("standing claims of one key", others, Bounds.CLAIMS_PER_MEMBER));
    if (refuses(check)) return check;

    if (standing != null) claims.remove(standing);
    ClaimNext wanted = request.toBuilder().setClaimId(claimId).setCount((int) count).build();
    serve(author.did(), wanted, open.nowMs() + request.getWaitMs());
    return applied();
  }

  /** Offers the kinds that have woken to the standing claims. Returns whether any are left over. */
  public boolean serveWoken() {
    Index leftOver = open.index(Table.WOKEN);
    Set<String> woken = ready.wokenKinds();
    if (open.head().getUnfinished()) {
      for (Index.Entry entry : leftOver.all()) {
        woken.add(Tuple.text(entry.key()));
        leftOver.remove(entry.key());
      }
    }
    while (!woken.isEmpty() && open.head().getStandingClaims() > 0) {
      if (!canGrant()) {
        woken.forEach(kind -> leftOver.add(Tuple.of(kind)));
        return true;
      }
      String kind = woken.iterator().next();
      woken.remove(kind);
      offer(kind);
    }
    return false;
  }

  /** Goes through the claims for a kind, longest waiting first, while it has jobs to give. */
  private void offer(String kind) {
    long end = open.head().getNextOrder();
    List<Lane> lanes = ready.lanes(kind);
    long from = 0;
    while (!lanes.isEmpty() && !refuses(roster.limits().admit(Scope.KIND, kind))) {
      StandingClaim claim = claims.next(kind, from);
      if (claim == null || claim.getOrder() >= end) return;
      from = claim.getOrder() + 1;
      if (offers(claim.getClaimer(), claim.getRequest(), lanes).isEmpty()) continue;
      if (!canGrant()) {
        ready.wake(kind);
        return;
      }
      claims.remove(claim);
      serve(claim.getClaimer(), claim.getRequest(), claim.getUntilMs());
      lanes = ready.lanes(kind);
    }
  }

  /** Grants what there is, and leaves the rest of the claim standing until its time is up. */
  private void serve(String claimer, ClaimNext request, long untilMs) {
    int unfilled = request.getCount() - fill(claimer, request);
    if (unfilled == 0) return;
    ClaimNext rest = request.toBuilder().setCount(unfilled).build();
    if (untilMs <= open.nowMs()) {
      claims.tellEnded(claimer, rest);
    } else {
      claims.add(
          StandingClaim.newBuilder().setClaimer(claimer).setRequest(rest).setUntilMs(untilMs));
    }
  }

  private int fill(String claimer, ClaimNext request) {
    Set<Lane> lanes = new LinkedHashSet<>();
    for (String pattern : request.getKindsList()) lanes.addAll(ready.lanes(pattern));
    Queue<Offer> offers = offers(claimer, request, lanes);
    long wanted = Math.min(request.getCount(), roster.eligibility().leaseRoom(claimer));
    int granted = 0;
    while (granted < wanted && !offers.isEmpty()) {
      if (!canGrant()) {
        offers.forEach(offer -> ready.wake(offer.lane().kind()));
        break;
      }
      Offer best = offers.remove();
      if (refuses(roster.limits().admit(Scope.KIND, best.lane().kind()))) continue;
      JobRecord record = open.writeSet().require(Table.JOBS, best.first().value());
      grantsLeft--;
      if (refuses(roster.limits().admit(Scope.KEY, record.getJob().getKey()))) {
        ready.park(record);
      } else {
        grant(record, claimer, request, best.permit());
        granted++;
      }
      Index.Entry next = ready.first(best.lane());
      if (next != null) offers.add(new Offer(best.lane(), next, best.permit()));
    }
    return granted;
  }

  private void grant(JobRecord record, String claimer, ClaimNext request, Permit permit) {
    JobChange.Builder how =
        JobChange.newBuilder()
            .setClaimId(request.getClaimId())
            .setDelegationId(permit.delegationId());
    long before = open.journal().bytes();
    roster.leases().grant(record, claimer, open.nowMs(), request.getLeaseDurationMs(), how);
    bytesLeft -= open.journal().bytes() - before;
  }

  private Queue<Offer> offers(String claimer, ClaimNext request, Collection<Lane> lanes) {
    Queue<Offer> offers = new PriorityQueue<>(BEST_FIRST);
    for (Lane lane : lanes) {
      if (!lane.graphId().equals(request.getGraphId())) continue;
      Permit permit = roster.eligibility().permit(claimer, lane.kind(), lane.context());
      Index.Entry first = permit.denied() ? null : ready.first(lane);
      if (first != null) offers.add(new Offer(lane, first, permit));
    }
    return offers;
  }

  private boolean canGrant() {
    return grantsLeft > 0 && bytesLeft > 0;
  }

  private Outcome checkKinds(Author author, List<String> patterns) {
    Outcome check = Forms.range("the number of kinds", patterns.size(), 1, Bounds.CLAIM_PATTERNS);
    for (String pattern : patterns) {
      if (refuses(check)) break;
      check =
          firstRefusal(
              Forms.pattern(pattern),
              authority.of(author.did()).permitSome(Ability.CLAIM, pattern).outcome());
    }
    return check;
  }
}
