package io.muster.system.sdk;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.client.ActiveJob;
import io.muster.client.AttemptEnd;
import io.muster.client.Handler;
import io.muster.client.JobFailure;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Submission;
import io.muster.client.WasmTrap;
import io.muster.client.Worker;
import io.muster.client.WorkerStats;
import io.muster.proto.Job;
import io.muster.proto.JobLog;
import io.muster.system.Proxy;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class JobLogTest extends SdkTest {
  private static final Duration MOMENT = Duration.ofMillis(1);
  private static final JobRequest TWICE =
      JobRequest.of("k", "").attempts(2).backoff(MOMENT, MOMENT);

  @ParameterizedTest
  @EnumSource(Via.class)
  void theOnlyLinesOfAttemptsThatFailAtOnceAreThereWhenTheJobHasEnded(Via via) {
    connect(via).worker().concurrency(8).handle("k", JobLogTest::logAndFail).start();

    for (Submission job : submit(owner(), 16, TWICE)) {
      job.finished().join();
      assertThat(texts(job.id())).containsExactly(job.id() + " 1\n", job.id() + " 2\n");
    }
  }

  @Test
  void aLogIsLive_andEndsWithWhatACancelledHandlerWrote() {
    Submission job = owner().submit(TWICE);
    Worker worker =
        owner()
            .worker()
            .handle(
                "k",
                active -> {
                  active.logStream().write(bytes("working"));
                  try {
                    return new CompletableFuture<byte[]>().get();
                  } finally {
                    active.log(", stopped");
                  }
                })
            .start();

    job.accepted().join();
    eventually(() -> texts(job.id()).equals(List.of("working")));
    JobLog live = owner().queries().log(job.id()).orElseThrow();
    assertThat(live.getFinished()).isFalse();
    assertThat(worker.stats().running()).isEqualTo(1);
    owner().cancel(job.id()).join();

    eventually(() -> texts(job.id()).equals(List.of("working, stopped\n")));
    JobLog rest = owner().queries().log(job.id(), live.getCursor()).orElseThrow();
    assertThat(texts(rest)).containsExactly(", stopped\n");
    assertThat(rest.getFinished()).isTrue();
    assertThat(worker.stats().ended(AttemptEnd.Outcome.LOST)).isEqualTo(1);
    assertThat(owner().queries().log("no such job")).isEmpty();
  }

  @Test
  void aWorkerThatLogsNothingOrIsToldNotToSendsNothing() throws IOException {
    try (Proxy network = new Proxy(group.url())) {
      List<String> requests = new CopyOnWriteArrayList<>();
      network.judgeBy(target -> requests.add(target) ? Proxy.Fate.PASS : Proxy.Fate.CUT);
      try (Muster muster = builder(network.url()).connect()) {
        muster.worker().handle("quiet", ActiveJob::payload).start();
        muster.worker().logs(false).handle("k", JobLogTest::logAndFail).start();

        owner().submit("quiet", bytes("")).result().join();
        owner().submit(TWICE).finished().join();
      }
      assertThat(requests).isNotEmpty().noneMatch(target -> target.endsWith("/logs"));
    }
  }

  @Test
  @Tag("full")
  void jobsEndThoughNoLogIsEverAnswered() throws IOException {
    try (Proxy network = new Proxy(group.url());
        Muster muster = builder(network.url()).connect()) {
      network.judgeBy(target -> target.endsWith("/logs") ? Proxy.Fate.LOSE_REPLY : Proxy.Fate.PASS);
      muster.worker().handle("k", JobLogTest::logAndFail).start();

      for (Submission job : submit(owner(), 20, TWICE)) {
        assertThat(job.finished().join().getError()).isEqualTo("broken");
      }
    }
  }

  /** The outage is longer than a failure waits for logs while the service is in reach. */
  @Test
  @Tag("full")
  void aFailureDuringAnOutageKeepsItsLines() throws Exception {
    try (Proxy network = new Proxy(group.url());
        Muster muster = builder(network.url()).connect()) {
      Handler cutOff =
          active -> {
            if (active.attempt() == 1) {
              network.disconnect();
              CompletableFuture.delayedExecutor(5, TimeUnit.SECONDS).execute(network::reconnect);
            }
            return logAndFail(active);
          };
      muster.worker().lease(Duration.ofMinutes(5)).handle("k", cutOff).start();

      Job job = owner().submit(TWICE.id("j")).finished().join();

      assertThat(job.getError()).isEqualTo("broken");
      assertThat(texts("j")).containsExactly("j 1\n", "j 2\n");
    }
  }

  @Test
  void aWorkerCountsItsAttempts() {
    Worker worker =
        owner()
            .worker()
            .handle("good", ActiveJob::payload)
            .handle("k", JobLogTest::logAndFail)
            .handle(
                "wasm",
                active -> {
                  throw JobFailure.trapped(WasmTrap.FUEL, "out of fuel");
                })
            .start();

    awaitResults(submit(owner(), 3, JobRequest.of("good", "")));
    owner().submit(TWICE).finished().join();
    owner().submit("wasm", bytes("")).finished().join();
    worker.close();

    WorkerStats stats = worker.stats();
    assertThat(List.of(stats.started(), stats.running())).containsExactly(6L, 0L);
    assertThat(stats.ended(AttemptEnd.Outcome.COMPLETED)).isEqualTo(3);
    assertThat(stats.ended(AttemptEnd.Outcome.FAILED)).isEqualTo(3);
    assertThat(Stream.of(WasmTrap.values()).map(stats::traps))
        .containsExactly(0L, 0L, 1L, 0L, 0L, 0L);
    assertThat(stats.handlerTime()).isPositive();
  }

  @Test
  void aFailuresDetailKeepsTheLineThatNamesTheError() {
    String frames = "  File \"a.py\", line 2, in f\n    f()\n".repeat(300);
    String rows = "row\n".repeat(2_000);
    String traceback = "Traceback (most recent call last):\n" + frames + "KeyError: 'x'\n" + rows;

    Job job =
        group.run(
            TWICE,
            active -> {
              throw JobFailure.permanent(traceback);
            });

    assertThat(job.getError()).contains("\nKeyError: 'x'\n");
    assertThat(owner().queries().why(job.getJobId()).orElseThrow()).endsWith(": KeyError: 'x'");
  }

  private static byte[] logAndFail(ActiveJob job) {
    job.log(job.id() + " " + job.attempt());
    throw JobFailure.retryable("broken");
  }

  private List<String> texts(String jobId) {
    return texts(owner().queries().log(jobId).orElseThrow());
  }

  private static List<String> texts(JobLog log) {
    return log.getAttemptsList().stream()
        .map(
            attempt ->
                attempt.getChunksList().stream()
                    .map(chunk -> chunk.getData().toStringUtf8())
                    .collect(Collectors.joining()))
        .toList();
  }
}
