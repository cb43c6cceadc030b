package io.muster.system.sdk;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Submission;
import io.muster.client.Worker;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Limit;
import io.muster.system.Proxy;
import java.io.IOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class PrefetchingTest extends SdkTest {
  private static final JobRequest JOB = JobRequest.of("k", "");

  /** A slot is free once its handler returns, which is before the log has the ending. */
  private static final int TWO_SLOTS_AND_THEIR_ENDINGS = 4;

  @ParameterizedTest
  @EnumSource
  void aBacklogOfQuickJobsIsFetchedAhead_yetNoMoreRunAtOnceThanThereAreSlots(Via via) {
    List<Submission> jobs = backlog(1_000, JOB);
    AtomicInteger running = new AtomicInteger();
    AtomicInteger most = new AtomicInteger();

    connect(via)
        .worker()
        .concurrency(2)
        .handle(
            "k",
            job -> {
              most.accumulateAndGet(running.incrementAndGet(), Math::max);
              running.decrementAndGet();
              return null;
            })
        .start();

    awaitResults(jobs);
    assertThat(most.get()).isBetween(1, 2);
    assertThat(mostHeldAtOnce()).isGreaterThan(20);
  }

  @Test
  void itCanBeTurnedOff() {
    List<Submission> jobs = backlog(100, JOB);

    owner().worker().concurrency(2).prefetch(false).handle("k", job -> null).start();

    awaitResults(jobs);
    assertThat(mostHeldAtOnce()).isBetween(2, TWO_SLOTS_AND_THEIR_ENDINGS);
  }

  @Test
  void jobsThatAreLimitedOrHaveOneAttemptGoOnlyToFreeSlots() {
    owner().admin().setLimit(Limit.newBuilder().setName("k").setConcurrency(50).build());
    List<Submission> limited = backlog(50, JOB);
    List<Submission> single = backlog(50, JobRequest.of("once", "").attempts(1));

    owner().worker().concurrency(2).handle("*", job -> null).start();

    awaitResults(limited);
    awaitResults(single);
    assertThat(mostHeldAtOnce()).isBetween(2, TWO_SLOTS_AND_THEIR_ENDINGS);
  }

  @Test
  void jobsHeldBehindAHandlerThatTurnsSlowGoBackForOthers() {
    List<Submission> jobs = backlog(500, JOB);
    CompletableFuture<byte[]> release = new CompletableFuture<>();
    AtomicInteger started = new AtomicInteger();
    owner()
        .worker()
        .concurrency(1)
        .handle("k", job -> started.incrementAndGet() == 100 ? release.get() : null)
        .start();

    eventually(() -> !jobIds(JobChange.Cause.YIELDED).isEmpty());
    connect(Via.HTTP).worker().handle("k", job -> null).start();

    eventually(() -> jobIds(JobChange.Cause.COMPLETED).size() == 499);
    assertThat(started).hasValue(100);
    release.complete(null);
    awaitResults(jobs);
    assertThat(history()).allMatch(change -> change.getJob().getFailures() == 0);
  }

  @Test
  void aWorkerThatDiesCostsTheJobsThatItHeldNoAttempt() throws IOException {
    List<Submission> jobs = backlog(500, JOB.attempts(2));
    AtomicInteger started = new AtomicInteger();
    CompletableFuture<Boolean> cut = new CompletableFuture<>();
    try (Proxy network = new Proxy(group.url());
        Muster remote = builder(network.url()).connect()) {
      remote
          .worker()
          .concurrency(1)
          .lease(Duration.ofSeconds(2))
          .handle(
              "k",
              job -> {
                if (started.incrementAndGet() == 100) {
                  network.disconnect();
                  cut.complete(true);
                }
                return null;
              })
          .start();
      cut.join();
      eventually(() -> !jobIds(JobChange.Cause.EXPIRED).isEmpty());
      owner().worker().handle("k", job -> null).start();
      awaitResults(jobs);
      network.reconnect();
    }

    List<Job> expired =
        history().stream()
            .filter(change -> change.getCause() == JobChange.Cause.EXPIRED)
            .map(JobChange::getJob)
            .toList();
    assertThat(expired).hasSizeGreaterThan(1);
    // Only a job that was granted to the one slot itself can have lost an attempt.
    assertThat(expired).filteredOn(job -> job.getFailures() > 0).hasSizeLessThanOrEqualTo(1);
  }

  @Test
  void closingGivesBackWhatWasHeld() {
    backlog(2_000, JOB);
    AtomicInteger started = new AtomicInteger();
    CompletableFuture<Boolean> busy = new CompletableFuture<>();
    Worker worker =
        owner()
            .worker()
            .concurrency(1)
            .handle(
                "k",
                job -> {
                  if (started.incrementAndGet() == 100) busy.complete(true);
                  return null;
                })
            .start();
    busy.join();

    worker.close();

    assertThat(owner().queries().kinds().toList().get(0).getClaimed()).isZero();
    assertThat(jobIds(JobChange.Cause.COMPLETED)).hasSize(started.get());
  }

  private List<Submission> backlog(int count, JobRequest job) {
    List<Submission> jobs = submit(owner(), count, job);
    jobs.forEach(each -> each.accepted().join());
    return jobs;
  }

  private int mostHeldAtOnce() {
    Set<String> held = new HashSet<>();
    int most = 0;
    for (JobChange change : history()) {
      Job job = change.getJob();
      if (job.getState() == Job.State.CLAIMED) held.add(job.getJobId());
      else held.remove(job.getJobId());
      most = Math.max(most, held.size());
    }
    return most;
  }
}
