package io.muster.system.sdk;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.MusterProcess;
import io.muster.client.ActiveJob;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Submission;
import io.muster.client.TappedConnections;
import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.Job;
import io.muster.proto.JobChange.Cause;
import io.muster.proto.Limit;
import io.muster.proto.PauseKind;
import io.muster.system.faults.Jvms;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Pauses, turns, ordered keys, and unique and debounced jobs, with real workers. */
class QueueControlTest extends SdkTest {
  private static final JobRequest JOB = JobRequest.of("k", "");

  private final List<String> started = new CopyOnWriteArrayList<>();

  @ParameterizedTest
  @EnumSource(Via.class)
  void aPauseTakesBackWhatAWorkerHasPrefetched_andLosesNothing(Via via) {
    List<Submission> jobs = new ArrayList<>(submit(owner(), 400, JOB));
    owner().flush();
    AtomicInteger unstarted = new AtomicInteger();
    CompletableFuture<Integer> startedAtPause = new CompletableFuture<>();
    Muster.Builder connection =
        via == Via.HTTP ? builder(group.url()) : group.overKafka(group.ownerKey());
    try (Muster muster =
        TappedConnections.open(
            connection,
            event -> {
              for (Change change : event.getChangesList()) {
                if (change.getJob().getCause() == Cause.GRANTED) unstarted.incrementAndGet();
                if (change.getJob().getCause() == Cause.YIELDED) unstarted.decrementAndGet();
              }
            })) {
      muster
          .worker()
          .concurrency(1)
          .handle(
              "k",
              job -> {
                started.add(job.id());
                if (unstarted.decrementAndGet() < 3 || startedAtPause.isDone()) return null;
                // A connection hears of a change before it gets the receipt of the op that made it.
                muster
                    .ops()
                    .send(
                        Action.newBuilder()
                            .setPauseKind(PauseKind.newBuilder().setKind("k"))
                            .build())
                    .get();
                startedAtPause.complete(started.size());
                return null;
              })
          .start();
      int before = startedAtPause.join();
      jobs.add(owner().submit(JOB));
      eventually(() -> owner().queries().kinds().allMatch(kind -> kind.getClaimed() == 0));

      assertThat(started).hasSize(before);
      owner().admin().resume("k");
      awaitResults(jobs);
      assertThat(started).hasSize(401).doesNotHaveDuplicates();
    }
  }

  @Test
  void aWorkerStartsAnotherKeysFewJobsAmongItsFirst() {
    submit(owner(), 2_000, JOB.key("many"));
    List<Submission> few = submit(owner(), 10, JOB.key("few"));
    owner().admin().setLimit(Limit.newBuilder().setName("k").setFair(true).build());

    owner().worker().concurrency(1).handle("k", this::note).start();
    awaitResults(few);

    assertThat(List.copyOf(started).subList(0, 20))
        .containsAll(few.stream().map(Submission::id).toList());
  }

  @Test
  void anOrderedKeyKeepsItsOrderThroughRetries() {
    owner()
        .admin()
        .setLimit(
            Limit.newBuilder().setScope(Limit.Scope.KEY).setName("*").setOrdered(true).build());
    JobRequest job = JOB.key("account").backoff(Duration.ofMillis(20), Duration.ofMillis(20));
    List<Submission> jobs =
        Stream.of("a", "b", "c").map(id -> owner().submit(job.id(id).attempts(2))).toList();
    owner()
        .worker()
        .concurrency(8)
        .handle(
            "k",
            each -> {
              note(each);
              if (each.id().equals("b") || each.attempt() == 1)
                throw new IllegalStateException("no");
              return null;
            })
        .start();

    assertThat(jobs.get(1).finished().join().getHoldsKey()).isTrue();
    assertThat(job("c").getHold()).isEqualTo(Job.Hold.IN_LINE);
    owner().skip("b").join();
    jobs.get(2).result().join();

    assertThat(started).containsExactly("a", "a", "b", "b", "c", "c");
  }

  @ParameterizedTest
  @EnumSource(Via.class)
  void everyRepeatOfAUniqueJobStandsForTheFirst(Via via) {
    List<Submission> all = submit(connect(via), 100, JOB.unique("report"));
    all.forEach(each -> each.accepted().join());
    owner().worker().handle("k", job -> bytes(job.id())).start();

    String first = all.get(0).id();
    assertThat(all).allMatch(each -> each.id().equals(first));
    assertThat(all).allSatisfy(each -> assertThat(each.result().join()).isEqualTo(bytes(first)));
    assertThat(jobIds(Cause.SCHEDULED)).containsExactly(first);
  }

  @Test
  void everySubmissionOfABurstGetsTheResultOfTheLast() {
    List<Submission> burst =
        IntStream.range(0, 20)
            .mapToObj(
                i ->
                    owner()
                        .submit(
                            JobRequest.of("k", "v" + i).debounce("n").delay(Duration.ofMillis(50))))
            .toList();
    owner().flush();
    owner().worker().handle("k", this::note).start();

    assertThat(burst).allSatisfy(each -> assertThat(each.result().join()).isEqualTo(bytes("v19")));
    assertThat(started).hasSize(1);
  }

  @Test
  @Tag("full")
  void aWorkerThatDiedWhileItWaitedIsNotGrantedAJobsOnlyAttempt(@TempDir Path home)
      throws IOException {
    group.ownerKey().save(home.resolve("key"));
    String[] args = {group.url(), "key", group.groupId(), "nothing"};
    try (MusterProcess worker = Jvms.start(home, DyingWorker.class.getName(), args)) {
      owner().submit(JOB).result().join();
      worker.kill();
    }

    Submission once = owner().submit(JOB.attempts(1));
    once.accepted().join();
    assertThat(job(once.id()).getAttempt()).isZero();
    owner().worker().handle("k", this::note).start();

    assertThat(once.finished().join().getState()).isEqualTo(Job.State.COMPLETED);
  }

  private byte[] note(ActiveJob job) {
    started.add(job.id());
    return job.payload();
  }
}
