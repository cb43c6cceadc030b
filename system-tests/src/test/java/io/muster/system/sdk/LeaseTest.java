package io.muster.system.sdk;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.client.Handler;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Submission;
import io.muster.proto.JobChange;
import io.muster.system.Proxy;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class LeaseTest extends SdkTest {
  private static final Duration LEASE = Duration.ofSeconds(4);

  @Test
  @Tag("full")
  void aHandlerThatBurnsCpuForFiveLeasesRunsOnceWhateverItsClockSays() {
    Handler burn =
        job -> {
          long end = System.nanoTime() + LEASE.multipliedBy(5).toNanos();
          while (System.nanoTime() < end) Thread.onSpinWait();
          return null;
        };
    List<Submission> jobs = new ArrayList<>();
    for (int minutes : new int[] {0, -10, 10}) {
      skewed(Via.HTTP, minutes).worker().handle("k" + minutes, burn).lease(LEASE).start();
      jobs.add(owner().submit("k" + minutes, bytes("")));
    }

    awaitResults(jobs);

    assertThat(jobIds(JobChange.Cause.GRANTED)).hasSize(3);
    assertThat(jobIds(JobChange.Cause.RENEWED)).hasSizeGreaterThanOrEqualTo(3 * 4);
  }

  @ParameterizedTest
  @EnumSource
  void workersWithClocksTenMinutesOffRenewAndComplete(Via via) {
    CompletableFuture<byte[]> go = new CompletableFuture<>();
    List<Submission> jobs = new ArrayList<>();
    for (int minutes : new int[] {-10, 10}) {
      Muster muster = skewed(via, minutes);
      jobs.add(muster.submit("k" + minutes, bytes("")));
      muster.worker().handle("k" + minutes, job -> go.get()).lease(LEASE).start();
    }

    eventually(() -> Set.copyOf(jobIds(JobChange.Cause.RENEWED)).size() == 2);
    go.complete(bytes(""));

    awaitResults(jobs);
  }

  @Test
  void jobsFromAClockThatIsAheadAreSignedAgainInOrder() {
    Muster fast = skewed(Via.HTTP, 10);

    List<Submission> jobs = submit(fast, 2_500, JobRequest.of("k", ""));

    jobs.forEach(job -> job.accepted().join());
    assertThat(jobIds(JobChange.Cause.SCHEDULED))
        .isEqualTo(jobs.stream().map(Submission::id).toList());
    assertThat(fast.now()).isBefore(Instant.now().plusSeconds(60));
  }

  @Test
  void aWorkerThatIsCutOffStopsItsHandlerAndWorksAgainWhenItIsBack() throws IOException {
    try (Proxy network = new Proxy(group.url());
        Muster remote = builder(network.url()).connect()) {
      StuckHandler handler = new StuckHandler();
      remote
          .worker()
          .handle("k", job -> handler.started.isDone() ? bytes("again") : handler.run(job))
          .lease(Duration.ofSeconds(2))
          .concurrency(1)
          .start();
      Duration moment = Duration.ofMillis(1);
      Submission job = owner().submit(JobRequest.of("k", "").backoff(moment, moment));
      handler.started.join();

      network.disconnect();
      handler.interrupted.join();
      network.reconnect();

      assertThat(job.result().join()).isEqualTo(bytes("again"));
    }
  }

  private Muster skewed(Via via, int minutes) {
    Muster.Builder builder =
        via == Via.HTTP ? builder(group.url()) : group.overKafka(group.ownerKey());
    return group.connect(
        builder.clock(Clock.offset(Clock.systemUTC(), Duration.ofMinutes(minutes))));
  }
}
