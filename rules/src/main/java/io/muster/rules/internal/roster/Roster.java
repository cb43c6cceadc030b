package io.muster.rules.internal.roster;

import io.muster.proto.Capability.Ability;
import io.muster.rules.internal.causal.Receipts;
import io.muster.rules.internal.group.Authority;
import io.muster.rules.internal.group.GroupRows;
import io.muster.rules.internal.group.Holdings;
import io.muster.rules.internal.group.KeyRights;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.state.StandingClaim;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.store.Index;

/** The parts of the roster, wired together for one step. */
public final class Roster implements Holdings {
  private final Authority authority;
  private final ReadyQueue ready;
  private final LeaseIndex leaseIndex;
  private final Limits limits;
  private final JobCounts counts;
  private final Jobs jobs;
  private final Scheduling scheduling;
  private final Artifacts artifacts;
  private final ResultCache cache;
  private final Leases leases;
  private final Eligibility eligibility;
  private final StandingClaims claims;
  private final Schedules schedules;
  private final Contests contests;
  private final Dispatch dispatch;

  public Roster(OpenGroup open, GroupRows rows, Authority authority, Receipts receipts) {
    this.authority = authority;
    this.ready = new ReadyQueue(open);
    this.leaseIndex = new LeaseIndex(open);
    this.limits = new Limits(open, rows, ready);
    this.counts = new JobCounts(open);
    this.jobs = new Jobs(open, ready, leaseIndex, limits, counts);
    this.scheduling = new Scheduling(open, authority, jobs, counts);
    this.artifacts = new Artifacts(open, authority, jobs);
    this.cache = new ResultCache(open, authority);
    this.leases = new Leases(open, authority, jobs, artifacts, cache);
    this.eligibility = new Eligibility(rows, authority, leaseIndex);
    this.claims = new StandingClaims(open);
    this.schedules = new Schedules(open, rows, authority, scheduling);
    this.contests = new Contests(open, rows, authority, receipts, this);
    this.dispatch = new Dispatch(open, authority, this);
  }

  @Override
  public void review(String did) {
    for (Index.Entry lease : leaseIndex.heldBy(did).all()) {
      JobRecord record = jobs.require(LeaseIndex.jobId(lease));
      if (authority.permit(did, Ability.CLAIM, record.getJob()).denied()) leases.release(record);
    }
    KeyRights rights = authority.of(did);
    for (StandingClaim claim : claims.of(did)) {
      boolean useless =
          claim.getRequest().getKindsList().stream()
              .allMatch(pattern -> rights.permitSome(Ability.CLAIM, pattern).denied());
      if (useless) claims.withdraw(claim);
    }
  }

  @Override
  public boolean hasUnfinishedJobs(String context) {
    return counts.hasUnfinishedJobs(context);
  }

  public ReadyQueue ready() {
    return ready;
  }

  public LeaseIndex leaseIndex() {
    return leaseIndex;
  }

  public Limits limits() {
    return limits;
  }

  public JobCounts counts() {
    return counts;
  }

  public Jobs jobs() {
    return jobs;
  }

  public Scheduling scheduling() {
    return scheduling;
  }

  public Artifacts artifacts() {
    return artifacts;
  }

  public ResultCache cache() {
    return cache;
  }

  public Leases leases() {
    return leases;
  }

  public StandingClaims claims() {
    return claims;
  }

  public Schedules schedules() {
    return schedules;
  }

  public Contests contests() {
    return contests;
  }

  public Dispatch dispatch() {
    return dispatch;
  }

  Eligibility eligibility() {
    return eligibility;
  }
}
