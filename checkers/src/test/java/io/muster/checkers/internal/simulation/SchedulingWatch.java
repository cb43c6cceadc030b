package io.muster.checkers.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.ops.internal.op.HybridClock;
import io.muster.proto.Change;
import io.muster.proto.ClaimNext;
import io.muster.proto.GroupRow;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Limit;
import io.muster.proto.Op;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.Rules;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.rig.Rig;
import io.muster.rules.internal.roster.LimitRules;
import io.muster.rules.internal.roster.Retries;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.state.StandingClaim;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** What the job system promises beyond the six guarantees, checked at every grant and step. */
final class SchedulingWatch {

  private static final long CALL_ROUND_MS = 500;

  private final Rig rig;
  private final Store store;
  private final Map<String, Limit> limits = new HashMap<>();
  private final Map<String, Job> running = new HashMap<>();
  private final RunWatch runs;
  private final OrderWatch order = new OrderWatch();
  private int rulesVersion = 1;
  private long claimEndedMs;

  private long furthestMs;

  SchedulingWatch(Rig rig, Store store) {
    this.rig = rig;
    this.store = store;
    this.runs =
        new RunWatch(id -> new OpenGroup(store, rig.groupId).writeSet().count("next-run/" + id));
  }

  void hear(Step step) {
    if (step.isEntry()) {
      furthestMs = Math.max(furthestMs, step.head().getLogTimeMs());
      runs.hear(step, rulesVersion);
      rulesVersion = step.head().getVersion();
    }
    for (Change change : Rig.changes(step)) {
      GroupRow row = change.getGroupRow();
      if (row.hasLimit())
        limits.compute(
            RowNames.of(row),
            (name, old) -> LimitRules.caps(row.getLimit()) ? row.getLimit() : null);
      if (change.hasGroupRowRemoved()) limits.remove(RowNames.of(change.getGroupRowRemoved()));
      order.hear(change);
      if (change.hasClaimEnded() && rulesVersion > 1) claimEndedMs = step.head().getLogTimeMs();
      if (!change.hasJob()) continue;
      Job job = change.getJob().getJob();
      running.compute(
          job.getJobId(), (id, old) -> job.getState() == Job.State.CLAIMED ? job : null);
      if (change.getJob().getCause() == JobChange.Cause.GRANTED) checkGrant(job, step.head());
    }
    order.checkLines();
  }

  /** No job may wait while a claim that could take it stands: asking again must get nothing. */
  void checkNothingIsLeftFor(String worker) {
    OpenGroup group = new OpenGroup(store, rig.groupId);
    String did = rig.names.did(worker);
    StandingClaim claim = group.writeSet().get(Table.CLAIMS, Tuple.join(did, "standing"));
    if (claim == null || group.head().getUnfinished()) return;
    List<String> left = wouldGet(worker, claim.getRequest().toBuilder());
    // A last attempt, and the jobs behind it, wait one round for a worker that has been called.
    boolean mayBeCalled = group.nowMs() - claimEndedMs <= CALL_ROUND_MS && hasALastAttempt();
    if (!mayBeCalled) assertThat(left).as("left for " + worker).isEmpty();
  }

  /** A spare claim takes jobs in the order of any other, and passes none that it may not take. */
  void checkPrefetchOvertakesNothing(String worker) {
    if (rulesVersion == 1) return;
    ClaimNext.Builder claim =
        ClaimNext.newBuilder().addKinds("*").setCount(20).setLeaseDurationMs(1_000);
    List<String> inOrder = wouldGet(worker, claim);
    List<String> prefetched = wouldGet(worker, claim.setSpare(true));
    assertThat(prefetched)
        .as("prefetched by " + worker)
        .isEqualTo(inOrder.stream().limit(prefetched.size()).toList());
  }

  private boolean hasALastAttempt() {
    return rig.view().listings().pending("*", "", new Pager("", 1_000)).getJobsList().stream()
        .anyMatch(job -> job.getFailures() + 1 >= Retries.maxAttempts(job));
  }

  /** Returns the jobs that a claim would be granted now. Nothing changes. */
  private List<String> wouldGet(String worker, ClaimNext.Builder claim) {
    long nowMs = new OpenGroup(store, rig.groupId).nowMs();
    Op.Builder op = Op.newBuilder().setHlc(HybridClock.reading(nowMs, 0));
    op.addActionsBuilder().setClaimNext(claim.setClaimId("trial"));
    Step step = Rules.step(new Transaction(store), rig.sign(worker, op), nowMs, false);
    return Rig.changes(step).stream()
        .map(Change::getJob)
        .filter(change -> change.getClaimId().equals("trial"))
        .map(change -> change.getJob().getJobId())
        .toList();
  }

  private void checkGrant(Job job, Head head) {
    checkConcurrency(Limit.Scope.KIND, job, Job::getKind);
    if (!job.getKey().isEmpty()) checkConcurrency(Limit.Scope.KEY, job, Job::getKey);
    assertThat(job.getRunAtMs()).isLessThanOrEqualTo(furthestMs);
    if (job.getDeadlineMs() != 0) {
      assertThat(job.getDeadlineMs()).isGreaterThan(head.getLogTimeMs());
    }
    assertThat(job.getFailures()).isLessThan(Retries.maxAttempts(job));
    assertThat(rig.view().listings().parents(job.getJobId(), new Pager("", 100)).getTasksList())
        .allSatisfy(
            task -> assertThat(task.getState()).isIn(Job.State.COMPLETED, Job.State.CACHED));
  }

  private void checkConcurrency(Limit.Scope scope, Job job, Function<Job, String> subject) {
    String name = subject.apply(job);
    Limit limit =
        limits.getOrDefault(RowNames.limit(scope, name), limits.get(RowNames.limit(scope, "*")));
    if (limit == null || limit.getConcurrency() == 0) return;
    assertThat(running.values().stream().map(subject).filter(name::equals))
        .as("running under " + name)
        .hasSizeLessThanOrEqualTo(limit.getConcurrency());
  }
}
