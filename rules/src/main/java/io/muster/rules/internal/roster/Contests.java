package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.refuses;
import static io.muster.rules.internal.step.Outcomes.undecided;

import io.muster.ops.internal.op.HybridClock;
import io.muster.proto.Capability.Ability;
import io.muster.proto.ClaimWork;
import io.muster.proto.Job;
import io.muster.proto.Job.Hold;
import io.muster.proto.Job.State;
import io.muster.proto.JobChange;
import io.muster.proto.Outcome;
import io.muster.proto.Stamp;
import io.muster.rules.internal.causal.Receipts;
import io.muster.rules.internal.group.Authority;
import io.muster.rules.internal.group.GroupRows;
import io.muster.rules.internal.group.Permit;
import io.muster.rules.internal.group.Shares;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.state.Contest;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.step.Author;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Timer;
import io.muster.rules.internal.store.Table;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;

/** The rules for ClaimWork: claims on one job gather for a moment, and the smallest stamp wins. */
public final class Contests {
  private static final Comparator<Contest.Entry> BY_STAMP =
      Comparator.comparing(Contest.Entry::getStamp, HybridClock.STAMP_ORDER);

  private final OpenGroup open;
  private final GroupRows rows;
  private final Authority authority;
  private final Shares shares;
  private final Receipts receipts;
  private final Roster roster;

  Contests(
      OpenGroup open,
      GroupRows rows,
      Authority authority,
      Shares shares,
      Receipts receipts,
      Roster roster) {
    this.open = open;
    this.rows = rows;
    this.authority = authority;
    this.shares = shares;
    this.receipts = receipts;
    this.roster = roster;
  }

  public Outcome claim(Author author, ClaimWork request) {
    JobRecord record = roster.jobs().findFor(author, request.getJobId());
    if (record == null) return Jobs.unknown(request.getJobId());
    Job job = record.getJob();
    long durationMs = request.getLeaseDurationMs();
    Permit permit = authority.permit(author.did(), Ability.CLAIM, job);
    Outcome check =
        firstRefusal(
            permit.outcome(), Forms.range("lease_duration_ms", durationMs, 1, Bounds.LEASE_MS));
    if (refuses(check)) return check;

    boolean holder = job.getState() == State.CLAIMED && job.getClaimer().equals(author.did());
    if (holder || request.getAttempt() != 0) {
      int attempt = request.getAttempt() == 0 ? job.getAttempt() : request.getAttempt();
      Outcome holds = Leases.holds(author, job, attempt);
      return refuses(holds) ? holds : roster.leases().renew(author, record, durationMs, permit);
    }
    Permit available = available(author.did(), record);
    if (available.denied()) return available.outcome();
    String sponsor =
        open.version().countsShares() ? shares.sponsor(Shares.payer(author.did(), permit)) : "";
    return enter(
        record,
        Contest.Entry.newBuilder()
            .setOpId(author.opId())
            .setActionIndex(author.actionIndex())
            .setStamp(author.stamp())
            .setLeaseDurationMs(durationMs)
            .setSponsor(sponsor));
  }

  /**
   * Decides a contest. Every claim is judged again, since much may have changed while it was open.
   */
  public void close(String jobId) {
    Contest contest = open.writeSet().require(Table.CONTESTS, jobId);
    open.writeSet().set(Table.CONTESTS, jobId, null);
    List<Contest.Entry> entries = contest.getEntriesList().stream().sorted(BY_STAMP).toList();
    Contest.Entry winner = null;
    for (Contest.Entry entry : entries) {
      Outcome outcome;
      if (entries.stream().filter(other -> BY_STAMP.compare(entry, other) == 0).count() > 1) {
        outcome = Refusal.CLAIMS_SHARE_A_STAMP.of(jobId);
      } else if (winner != null) {
        String rival = winner.getStamp().getAuthor();
        outcome = Refusal.CONTEST_LOST.of(rival, jobId);
      } else {
        outcome = award(jobId, entry);
        if (!refuses(outcome)) winner = entry;
      }
      receipts.settle(entry.getOpId(), entry.getActionIndex(), outcome);
    }
    open.journal().spend(entries.size(), 0);
    JobRecord record = roster.jobs().find(jobId);
    if (record != null && record.getJob().getHold() == Hold.CONTESTED) {
      roster.scheduling().release(record);
    }
  }

  private Outcome enter(JobRecord record, Contest.Entry.Builder entry) {
    Job job = record.getJob();
    Contest contest = open.writeSet().get(Table.CONTESTS, job.getJobId());
    if (contest == null) {
      long closesMs = open.nowMs() + rows.settings().getContestMs();
      contest = Contest.newBuilder().setClosesMs(closesMs).build();
      open.timers().add(closesMs, Timer.CONTEST, job.getJobId());
    }
    Outcome room = roomIn(contest, entry.getSponsor());
    if (refuses(room)) return room;
    open.writeSet()
        .set(Table.CONTESTS, job.getJobId(), contest.toBuilder().addEntries(entry).build());
    if (job.getHold() != Hold.CONTESTED) {
      roster.jobs().changeQuietly(record, job.toBuilder().setHold(Hold.CONTESTED));
    }
    return undecided();
  }

  private Outcome roomIn(Contest contest, String sponsor) {
    open.journal().strain(Effort.READ + contest.getEntriesCount() / 8);
    Outcome room =
        Forms.room("claims on one job", contest.getEntriesCount(), Bounds.CONTEST_ENTRIES);
    if (refuses(room) || !open.version().countsShares()) return room;
    long own =
        contest.getEntriesList().stream().filter(it -> it.getSponsor().equals(sponsor)).count();
    return Forms.room(
        "claims of one key and its guests on one job", own, Bounds.CONTEST_ENTRIES_PER_MEMBER);
  }

  private Outcome award(String jobId, Contest.Entry entry) {
    JobRecord record = roster.jobs().find(jobId);
    if (record == null) return Jobs.unknown(jobId);
    Stamp stamp = entry.getStamp();
    Permit permit = available(stamp.getAuthor(), record);
    if (permit.denied()) return permit.outcome();
    JobChange.Builder how =
        JobChange.newBuilder()
            .setOpId(entry.getOpId())
            .setAuthor(stamp.getAuthor())
            .setDelegationId(permit.delegationId());
    long fromMs = stamp.getHlc().getWallMs();
    // Only a claim from before log time went back is ahead of the group's clock.
    if (fromMs > open.head().getHlc().getWallMs()) fromMs = open.nowMs();
    roster.leases().grant(record, stamp.getAuthor(), fromMs, entry.getLeaseDurationMs(), how);
    return applied();
  }

  private Permit available(String did, JobRecord record) {
    Job job = record.getJob();
    Permit permit = roster.eligibility().permit(did, Lane.of(record));
    Outcome check =
        firstRefusal(
            permit.outcome(),
            open(job),
            roster.pauses().admit(job.getKind()),
            roster.jobs().awaited(record) == null
                ? applied()
                : Refusal.JOB_IN_LINE.of(job.getJobId()),
            roster.limits().admit(job));
    return refuses(check) ? Permit.refused(check) : permit;
  }

  private static Outcome open(Job job) {
    if (Jobs.isFinished(job)) return Jobs.alreadyFinished(job);
    if (job.getState() == State.CLAIMED) {
      return Refusal.JOB_ALREADY_CLAIMED.of(job.getJobId(), job.getClaimer());
    }
    if (job.getHold() == Hold.DELAYED) {
      return Refusal.JOB_DELAYED.of(job.getJobId(), Instant.ofEpochMilli(job.getRunAtMs()));
    }
    if (job.getHold() == Hold.IN_LINE) return Refusal.JOB_IN_LINE.of(job.getJobId());
    if (job.getHold() == Hold.BLOCKED) {
      return Refusal.JOB_BLOCKED.of(job.getJobId());
    }
    return applied();
  }
}
