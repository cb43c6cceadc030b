package io.muster.rules.internal.roster;

import io.muster.rules.internal.causal.Receipts;
import io.muster.rules.internal.group.Authority;
import io.muster.rules.internal.group.GroupRows;
import io.muster.rules.internal.group.Holdings;
import io.muster.rules.internal.group.Shares;
import io.muster.rules.internal.step.OpenGroup;

/** The parts of the roster, wired together for one step. */
public final class Roster implements Holdings {
  private final Reviews reviews;
  private final ReadyQueue ready;
  private final LeaseIndex leaseIndex;
  private final Limits limits;
  private final LimitRules limitRules;
  private final Pauses pauses;
  private final Ordering ordering;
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

  public Roster(
      OpenGroup open, GroupRows rows, Authority authority, Shares shares, Receipts receipts) {

    this.ready = new ReadyQueue(open, rows);
    this.leaseIndex = new LeaseIndex(open);
    this.limits = new Limits(open, rows, ready);
    this.pauses = new Pauses(open, rows, authority, shares, ready);
    KeyLines lines = new KeyLines(open, rows);
    JobNames names = new JobNames(open.writeSet());
    this.counts = new JobCounts(open, shares);
    this.jobs = new Jobs(open, authority, ready, leaseIndex, limits, counts, lines, names);
    this.ordering = new Ordering(open, authority, jobs, lines);
    this.limitRules = new LimitRules(rows, shares, ready, ordering);
    this.scheduling = new Scheduling(open, authority, jobs, counts, names, lines);
    this.eligibility = new Eligibility(open, rows, authority, leaseIndex);
    this.artifacts = new Artifacts(open, authority, eligibility, jobs);
    this.cache = new ResultCache(open, authority, eligibility);
    this.leases = new Leases(open, authority, eligibility, jobs, artifacts, cache);

    this.claims = new StandingClaims(open, shares, ready);
    this.schedules = new Schedules(open, rows, authority, shares, jobs, scheduling);
    this.contests = new Contests(open, rows, authority, shares, receipts, this);
    this.dispatch = new Dispatch(open, authority, this);
    this.reviews = new Reviews(open, authority, this);
  }

  @Override
  public void review(String did) {
    reviews.review(did);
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

  public LimitRules limitRules() {
    return limitRules;
  }

  public Pauses pauses() {
    return pauses;
  }

  public Ordering ordering() {
    return ordering;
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

  public Reviews reviews() {
    return reviews;
  }

  Eligibility eligibility() {
    return eligibility;
  }
}
