package io.muster.system.sdk;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.client.ActiveJob;
import io.muster.client.AttemptEnd;
import io.muster.client.AttemptEnd.Outcome;
import io.muster.client.EventQuery;
import io.muster.client.EventStream;
import io.muster.client.Handler;
import io.muster.client.JobFailure;
import io.muster.client.JobRequest;
import io.muster.client.Rights;
import io.muster.client.Submission;
import io.muster.client.Worker;
import io.muster.proto.Job;
import io.muster.proto.Reason;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** How attempts end in the log, and what their handlers are told of it. */
class AttemptEndTest extends SdkTest {
  private static final Duration MOMENT = Duration.ofMillis(1);
  private static final JobRequest JOB = JobRequest.of("k", "").backoff(MOMENT, MOMENT);

  static Stream<Arguments> hopelessHandlers() {
    return Stream.of(
        hopeless("100 artifacts", job -> recordArtifacts(job, 101)),
        hopeless("artifact type", job -> job.artifact("", bytes("x"))),
        hopeless("the limit is 65536", job -> job.artifact("log", new byte[65_537])),
        hopeless("do not fit", job -> job.artifact("log", new byte[2 << 20])),
        hopeless("SHA-256", job -> job.artifact("file", new byte[3], 1)),
        hopeless("cache key", job -> job.cacheAs("k".repeat(2 << 20))),
        hopeless(
            "in another thread",
            job ->
                CompletableFuture.failedFuture(JobFailure.permanent("in another thread")).join()));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("hopelessHandlers")
  void whatNoRetryCanMendFailsTheJobOnceAndPlainly(String error, Handler handler) {
    Job job = group.run(JOB, handler);

    assertThat(job.getError()).contains(error).hasLineCount(1);
    assertThat(job.getAttempt()).isEqualTo(1);
  }

  @Test
  void artifactsThatARetryMakesAgainCountOnce() {
    Job job =
        group.run(
            JOB,
            active -> {
              recordArtifacts(active, 51);
              if (active.attempt() == 1) throw JobFailure.retryable("once more");
              return null;
            });

    assertThat(job.getState()).isEqualTo(Job.State.COMPLETED);
    assertThat(job.getOutputArtifactsList()).hasSize(51).doesNotHaveDuplicates();
  }

  @Test
  void aHandlerLearnsWhatTheLogMadeOfItsAttempt() {
    assertThat(endOf(JOB, job -> null)).isEqualTo(new AttemptEnd(Outcome.COMPLETED, ""));
    assertThat(
            endOf(
                JOB,
                job -> {
                  throw JobFailure.permanent("no");
                }))
        .isEqualTo(new AttemptEnd(Outcome.FAILED, "no"));
    assertThat(endOf(JOB, job -> new byte[2 << 20]).outcome()).isEqualTo(Outcome.FAILED);
    assertThat(
            endOf(
                JOB,
                job -> {
                  owner().cancel(job.id()).join();
                  return null;
                }))
        .isEqualTo(new AttemptEnd(Outcome.LOST, "the job was cancelled"));
  }

  @Test
  void anAttemptIsLostAtItsJobsDeadlineAndYieldedWhenItsWorkerCloses() {
    StuckHandler late = new StuckHandler();
    StuckHandler other = new StuckHandler();
    Worker worker =
        owner()
            .worker()
            .handle("late", late)
            .handle("other", other)
            .concurrency(2)
            .drainTime(Duration.ZERO)
            .start();
    owner().submit("other", bytes(""));
    CompletableFuture<AttemptEnd> otherEnd = other.started.join().ended();
    // On a busy machine a job may reach its deadline before it starts.
    while (!late.started.isDone()) {
      owner().submit(JobRequest.of("late", "").timeout(Duration.ofSeconds(1))).finished().join();
    }

    assertThat(late.started.join().ended().join())
        .isEqualTo(new AttemptEnd(Outcome.LOST, "the job's deadline passed"));
    worker.close();
    assertThat(otherEnd.join().outcome()).isEqualTo(Outcome.YIELDED);
  }

  @Test
  void afterItsKindIsRoutedAwayAHandlerHasTheRestOfItsLeaseAndNoMore() {
    StuckHandler stuck = new StuckHandler();
    CompletableFuture<byte[]> go = new CompletableFuture<>();
    group
        .member(Rights.worker())
        .worker()
        .handle("k.stuck", stuck)
        .handle("k.quick", job -> go.get())
        .concurrency(2)
        .lease(Duration.ofSeconds(6))
        .start();
    Submission quick = owner().submit("k.quick", bytes(""));
    owner().submit("k.stuck", bytes(""));
    CompletableFuture<AttemptEnd> stuckEnd = stuck.started.join().ended();
    try (EventStream events = owner().events(EventQuery.fromNow())) {
      owner().admin().route("k.*", owner().did());
      assertThat(
              events.stream()
                  .flatMap(logged -> logged.event().getReceiptsList().stream())
                  .anyMatch(receipt -> receipt.getReason() == Reason.NOT_ROUTED_HERE))
          .isTrue();
    }
    go.complete(bytes("in time"));

    assertThat(quick.finished().orTimeout(1, TimeUnit.MINUTES).join().getResult().toStringUtf8())
        .isEqualTo("in time");
    assertThat(stuckEnd.join().outcome()).isEqualTo(Outcome.LOST);
    stuck.interrupted.join();
  }

  private AttemptEnd endOf(JobRequest request, Handler handler) {
    CompletableFuture<ActiveJob> started = new CompletableFuture<>();
    group.run(
        request,
        job -> {
          started.complete(job);
          return handler.run(job);
        });
    return started.join().ended().join();
  }

  private static Arguments hopeless(String error, Consumer<ActiveJob> work) {
    Handler handler =
        job -> {
          work.accept(job);
          return null;
        };
    return Arguments.of(error, handler);
  }

  private static void recordArtifacts(ActiveJob job, int count) {
    for (int i = 0; i < count; i++) job.artifact("log", bytes("the same line"));
  }
}
