package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.proto.Capability.Ability;
import io.muster.proto.ClaimNext;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Limit.Scope;
import io.muster.proto.Outcome;
import io.muster.rules.internal.group.Authority;
import io.muster.rules.internal.group.Permit;
import io.muster.rules.internal.group.Shares;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.state.StandingClaim;
import io.muster.rules.internal.step.Author;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.Journal;
import io.muster.rules.internal.step.OpenGroup;
import java.util.LinkedHashSet;
import java.util.List;

/** The rules for ClaimNext: the log picks the jobs, so workers never race for them. */
public final class Dispatch {
  private record Filling(int granted, boolean metLastAttempt) {}

  private final OpenGroup open;
  private final Authority authority;
  private final Roster roster;
  private final ReadyQueue ready;
  private final StandingClaims claims;
  private final ClaimSearch search;
  private long grantsLeft = Bounds.STEP_GRANTS;
  private long bytesLeft = Bounds.STEP_BYTES;

  Dispatch(OpenGroup open, Authority authority, Roster roster) {
    this.open = open;
    this.authority = authority;
    this.roster = roster;
    this.ready = roster.ready();
    this.claims = roster.claims();
    this.search = new ClaimSearch(open.journal(), claims, ready.lanes());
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
            Forms.optionalName("host", request.getHost()),
            Forms.range("count", count, request.getClaimId().isEmpty() ? 1 : 0, Bounds.CLAIM_COUNT),
            Forms.range("lease_duration_ms", request.getLeaseDurationMs(), 1, Bounds.LEASE_MS),
            Forms.range("wait_ms", request.getWaitMs(), 0, request.getSpare() ? 0 : Bounds.WAIT_MS),
            Forms.room("standing claims of one key", others, Bounds.CLAIMS_PER_MEMBER));
    if (refuses(check)) return check;
    String payer = payer(author, request);
    Outcome room = claims.roomFor(request, payer, standing);
    if (refuses(room)) return room;
    if (standing != null) claims.remove(standing);
    ClaimNext wanted =
        request.toBuilder().clearHost().setClaimId(claimId).setCount((int) count).build();
    serve(
        StandingClaim.newBuilder()
            .setClaimer(author.did())
            .setRequest(wanted)
            .setUntilMs(open.nowMs() + request.getWaitMs())
            .setPayer(payer));
    return applied();
  }

  /** Offers the kinds that have woken to the standing claims. Returns whether any are left over. */
  public boolean serveWoken() {
    WokenKinds woken = ready.wokenKinds();
    woken.resume();
    Journal.Allowance allowance = open.journal().allowEffort();
    while (!woken.isEmpty() && open.head().getStandingClaims() > 0) {
      if (!canGrant() || !allowance.remains()) break;
      offer(woken.takeNext(), allowance);
    }
    search.countSorting();
    if (woken.isEmpty() || open.head().getStandingClaims() == 0) return false;
    woken.putOff();
    return true;
  }

  /** Goes through the claims for a kind, longest waiting first, while it has jobs to give. */
  private void offer(String kind, Journal.Allowance allowance) {
    long end = open.head().getNextOrder();
    long from = 0;
    WorkerCalls.Round round = null;
    while (ready.lanes().hasKind(kind) && admits(kind)) {
      StandingClaim claim =
          search.first(
              kind,
              from,
              end,
              (claimer, graphId) -> !offers(claimer, List.of(kind), graphId).isEmpty());
      if (claim == null) return;
      // One claim is served whatever the search cost, or the next step would only search again.
      if (!canGrant() || (from > 0 && !allowance.remains())) {
        ready.wake(kind);
        return;
      }
      from = claim.getOrder() + 1;
      claims.remove(claim);
      boolean called = serve(claim.toBuilder());
      if (!called) continue;
      if (round == null) round = claims.calls().begin(kind);
      if (round.isDoneWith(claim)) return;
    }
  }

  /**
   * Grants what there is, and leaves the rest of the claim standing until its time is up. Returns
   * whether it ended the claim instead, to call its worker.
   */
  private boolean serve(StandingClaim.Builder claim) {
    ClaimNext request = claim.getRequest();
    boolean hasWaited = claim.getUntilMs() - request.getWaitMs() != open.nowMs();
    Filling filling = fill(claim.getClaimer(), request, request.getCallFirst() && hasWaited);
    int unfilled = request.getCount() - filling.granted();
    if (unfilled == 0) return false;
    ClaimNext rest = request.toBuilder().setCount(unfilled).build();
    if (filling.metLastAttempt() || claim.getUntilMs() <= open.nowMs())
      claims.tellEnded(claim.getClaimer(), rest);
    else search.added(claims.add(claim.setRequest(rest)));
    return filling.metLastAttempt();
  }

  private Filling fill(String claimer, ClaimNext request, boolean mayBeDead) {
    Offers offers = offers(claimer, request.getKindsList(), request.getGraphId());
    long wanted = Math.min(request.getCount(), roster.eligibility().leaseRoom(claimer));
    int granted = 0;
    while (granted < wanted && !offers.isEmpty()) {
      if (!canGrant()) {
        offers.putOff();
        break;
      }
      Offers.Offer best = offers.takeBest();
      if (!admits(best.lane().kind())) continue;
      JobRecord record = offers.jobOf(best);
      Job job = record.getJob();
      // A spare claim that passed this job would keep its worker's slots from ever coming free.
      if (request.getSpare() && !canWaitUnstarted(record)) break;
      grantsLeft--;
      if (refuses(roster.limits().admit(Scope.KEY, job.getKey()))) {
        ready.park(record);
      } else if (roster.jobs().awaited(record) != null) {
        roster.jobs().change(record, job.toBuilder(), Jobs.because(JobChange.Cause.HELD));
      } else if (mayBeDead && job.getFailures() + 1 >= Retries.maxAttempts(job)) {
        return new Filling(granted, true);
      } else {
        grant(record, claimer, request, best.permit());
        granted++;
      }
      offers.add(best.lane(), best.permit());
    }
    return new Filling(granted, false);
  }

  private boolean admits(String kind) {
    return !refuses(roster.pauses().admit(kind))
        && !refuses(roster.limits().admit(Scope.KIND, kind));
  }

  /**
   * A held job would use a limit's place without running. And one that may be what kills its
   * worker, or that has no attempt to lose, must be granted only to a slot that is free.
   */
  private boolean canWaitUnstarted(JobRecord record) {
    Job job = record.getJob();
    return !record.getSpared()
        && job.getFailures() == 0
        && Retries.maxAttempts(job) > 1
        && !roster.limits().applyTo(job);
  }

  private void grant(JobRecord record, String claimer, ClaimNext request, Permit permit) {
    JobChange.Builder how =
        JobChange.newBuilder()
            .setClaimId(request.getClaimId())
            .setDelegationId(permit.delegationId());
    long before = open.journal().bytes();
    JobRecord taken =
        request.getSpare()
            ? record.toBuilder().setSpareAttempt(record.getJob().getAttempt() + 1).build()
            : record;
    roster.leases().grant(taken, claimer, open.nowMs(), request.getLeaseDurationMs(), how);
    bytesLeft -= open.journal().bytes() - before;
  }

  private Offers offers(String claimer, List<String> patterns, String graphId) {
    Offers offers = new Offers(open.writeSet(), ready);
    for (Lane lane : ready.lanes().matching(patterns, graphId)) {
      open.journal().strain(Effort.READ);
      Permit permit = roster.eligibility().permit(claimer, lane);
      if (!permit.denied()) offers.add(lane, permit);
    }
    return offers;
  }

  /** Returns whose share a claim counts against while it stands, or nobody's. */
  private String payer(Author author, ClaimNext request) {
    if (!open.version().countsShares()) return "";
    return Shares.payer(
        author.did(), authority.permitSome(author.did(), Ability.CLAIM, request.getKinds(0)));
  }

  private boolean canGrant() {
    return grantsLeft > 0 && bytesLeft > 0;
  }

  private Outcome checkKinds(Author author, List<String> patterns) {
    Outcome check = Forms.range("the number of kinds", patterns.size(), 1, Bounds.CLAIM_PATTERNS);
    for (String pattern : new LinkedHashSet<>(patterns)) {
      if (refuses(check)) break;
      check =
          firstRefusal(
              Forms.pattern(pattern),
              authority.permitSome(author.did(), Ability.CLAIM, pattern).outcome());
    }
    return check;
  }
}
