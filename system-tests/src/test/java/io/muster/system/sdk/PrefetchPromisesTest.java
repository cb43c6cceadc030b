package io.muster.system.sdk;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.checkers.internal.Guarantees;
import io.muster.cli.MusterProcess;
import io.muster.client.ActiveJob;
import io.muster.client.EventQuery;
import io.muster.client.EventStream;
import io.muster.client.JobRequest;
import io.muster.client.LoggedEvent;
import io.muster.client.Muster;
import io.muster.client.Submission;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.JobChange.Cause;
import io.muster.proto.Limit;
import io.muster.system.faults.Jvms;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What holds in spite of prefetch: priority, limits, cancels, and each job's attempts. */
class PrefetchPromisesTest extends SdkTest {
  private static final JobRequest JOB = JobRequest.of("k", "");

  private final Queue<String> started = new ConcurrentLinkedQueue<>();

  /** So only jobs that the worker held already can start before it, and those do within 250 ms. */
  @ParameterizedTest(name = "kind {0} with {1} attempts")
  @CsvSource({"k, 5", "k, 1", "other, 5", "other, 1", "capped, 5"})
  void onceAnUrgentJobIsReadyNoLesserOneIsGrantedBeforeIt(String kind, int attempts) {
    limit(Limit.Scope.KIND, "capped", 9);
    List<Submission> jobs = backlog(300, number -> JOB);
    JobRequest urgent = JobRequest.of(kind, "").id("urgent").priority(1).attempts(attempts);
    CompletableFuture<Submission> submitted = new CompletableFuture<>();

    owner()
        .worker()
        .concurrency(2)
        .handle(
            "*",
            job -> {
              if (job.id().equals("j40")) submitted.complete(owner().submit(urgent));
              return work(job);
            })
        .start();

    submitted.join().result().join();
    awaitResults(jobs);
    List<JobChange> sinceItWasReady =
        history().stream().dropWhile(change -> !idOf(change).equals("urgent")).toList();
    assertThat(only(Cause.GRANTED, sinceItWasReady).map(PrefetchPromisesTest::idOf))
        .startsWith("urgent");
    assertThat(prefetched()).isNotEmpty();
  }

  @Test
  void aLimitIsFilledAndNeverPassed_andNoPlaceUnderItGoesToAJobThatWaitsInABuffer() {
    limit(Limit.Scope.KEY, "tenant", 2);
    List<Submission> jobs = backlog(300, number -> number % 50 < 40 ? JOB : JOB.key("tenant"));
    CompletableFuture<Boolean> bothRun = new CompletableFuture<>();
    Set<String> running = new HashSet<>();

    for (int worker = 0; worker < 2; worker++) {
      connect(Via.HTTP)
          .worker()
          .concurrency(2)
          .handle(
              "k",
              job -> {
                if (job.row().getKey().isEmpty()) return work(job);
                synchronized (running) {
                  if (running.add(job.id()) && running.size() == 2) bothRun.complete(true);
                }
                bothRun.get();
                return work(job);
              })
          .start();
    }

    awaitResults(jobs);
    Set<String> held = new HashSet<>();
    for (JobChange change : history()) {
      if (change.getJob().getKey().isEmpty()) continue;
      if (change.getJob().getState() == Job.State.CLAIMED) held.add(idOf(change));
      else held.remove(idOf(change));
      assertThat(held).hasSizeLessThanOrEqualTo(2);
    }
    assertThat(prefetched()).isNotEmpty().allMatch(job -> job.getKey().isEmpty());
  }

  @Test
  void aPrefetchedJobNeverStartsOnceItsCancelHasBeenHeard() {
    List<Submission> jobs = backlog(200, number -> JOB);
    Muster muster = connect(Via.HTTP);

    muster
        .worker()
        .concurrency(1)
        .handle(
            "k",
            job -> {
              started.add(job.id());
              int number = Integer.parseInt(job.id().substring(1));
              String next = "j" + (number + 1);
              // A connection hears of a change before it gets the receipt of the op that made it.
              if (number % 20 == 10 && !started.contains(next)) muster.cancel(next).get();
              return null;
            })
        .start();

    jobs.forEach(job -> job.finished().join());
    List<JobChange> cancels = only(Cause.CANCELLED, history()).toList();
    assertThat(cancels)
        .anyMatch(
            change ->
                !change.getFormerClaimer().isEmpty() || !change.getJob().getClaimer().isEmpty());
    assertThat(started)
        .doesNotContainAnyElementsOf(cancels.stream().map(PrefetchPromisesTest::idOf).toList())
        .hasSize(jobs.size() - cancels.size());
  }

  @Test
  @Tag("full")
  void aJobThatKillsItsWorkersCostsItsNeighboursNoAttempt_andNoneIsFailedUnrun(@TempDir Path home)
      throws IOException {
    List<Submission> jobs = backlog(400, number -> JOB.attempts(number % 20 == 19 ? 1 : 2));
    group.ownerKey().save(home.resolve("key"));

    List<String> ran = new ArrayList<>(runUntilKilled(home, ""));
    String killer = ran.get(ran.size() - 1);
    eventually(() -> owner().queries().kinds().allMatch(kind -> kind.getClaimed() == 0));
    List<Job> neighbours =
        only(Cause.EXPIRED, history())
            .map(JobChange::getJob)
            .filter(job -> !ran.contains(job.getJobId()))
            .toList();
    while (job(killer).getState() != Job.State.FAILED) {
      ran.addAll(runUntilKilled(home, killer));
      eventually(() -> job(killer).getState() != Job.State.CLAIMED);
    }
    owner().worker().handle("k", job -> null).start();
    List<Job> ends = jobs.stream().map(job -> job.finished().join()).toList();

    assertThat(neighbours)
        .isNotEmpty()
        .map(neighbour -> job(neighbour.getJobId()))
        .allMatch(job -> job.getState() == Job.State.COMPLETED && job.getFailures() == 0);
    assertThat(ends)
        .filteredOn(job -> job.getFailures() > 0)
        .allMatch(job -> ran.contains(job.getJobId()));
    assertThat(ran).filteredOn(killer::equals).hasSizeBetween(2, 3);
    assertThat(prefetched()).allMatch(job -> job.getRetry().getMaxAttempts() > 1);
  }

  /** Returns the jobs that the process started, in order. */
  private List<String> runUntilKilled(Path home, String killer) {
    String[] args = {group.url(), "key", group.groupId(), killer};
    try (MusterProcess worker = Jvms.start(home, DyingWorker.class.getName(), args)) {
      var end = worker.awaitExit();
      assertThat(end.exitCode()).as(end.err()).isEqualTo(DyingWorker.KILLED);
      return end.out().lines().toList();
    }
  }

  /** A job that takes a millisecond keeps a buffer to a hundred jobs a slot, on any machine. */
  private static byte[] work(ActiveJob job) {
    LockSupport.parkNanos(MILLISECONDS.toNanos(1));
    return job.payload();
  }

  private void limit(Limit.Scope scope, String name, int concurrency) {
    owner()
        .admin()
        .setLimit(
            Limit.newBuilder().setScope(scope).setName(name).setConcurrency(concurrency).build());
  }

  private List<Submission> backlog(int count, IntFunction<JobRequest> job) {
    List<Submission> jobs =
        IntStream.range(0, count).mapToObj(i -> owner().submit(job.apply(i).id("j" + i))).toList();
    jobs.forEach(each -> each.accepted().join());
    return jobs;
  }

  /** Returns the jobs that were granted to spare claims, and holds the log to the checkers. */
  private List<Job> prefetched() {
    Guarantees guarantees = new Guarantees(Long.MAX_VALUE);
    Set<String> spareClaims = new HashSet<>();
    try (EventStream log = owner().events(EventQuery.fromStart().view(EventQuery.View.AUDIT))) {
      for (LoggedEvent logged : log) {
        guarantees.event(logged.event().toByteArray());
        if (!logged.event().getLink().hasOp()) continue;
        for (Action action :
            VerifiedOp.trusted(logged.event().getLink().getOp()).op().getActionsList()) {
          if (action.getClaimNext().getSpare()) spareClaims.add(action.getClaimNext().getClaimId());
        }
      }
    }
    assertThat(guarantees.finish(0)).isEmpty();
    return only(Cause.GRANTED, history())
        .filter(change -> spareClaims.contains(change.getClaimId()))
        .map(JobChange::getJob)
        .toList();
  }

  private static Stream<JobChange> only(Cause cause, List<JobChange> changes) {
    return changes.stream().filter(change -> change.getCause() == cause);
  }

  private static String idOf(JobChange change) {
    return change.getJob().getJobId();
  }
}
