package io.muster.system.sdk;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.client.ActiveJob;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Submission;
import io.muster.ops.GroupIds;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.KindCounts;
import io.muster.proto.Receipt;
import io.muster.system.Proxy;
import io.muster.testkit.TestService;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class OutageTest extends SdkTest {
  @Test
  void anOpWhoseReplyIsLostIsSentAgainAndAppliedOnce() throws IOException {
    try (Proxy network = new Proxy(group.url());
        Muster muster = builder(network.url()).connectTimeout(Duration.ofMinutes(1)).connect()) {
      AtomicInteger sent = new AtomicInteger();
      network.judgeBy(
          target ->
              target.contains("/ops") && sent.incrementAndGet() <= 2
                  ? Proxy.Fate.LOSE_REPLY
                  : Proxy.Fate.PASS);

      Receipt receipt = muster.submit("k", bytes("")).accepted().join();

      assertThat(receipt.getDuplicate()).isTrue();
      assertThat(jobIds(JobChange.Cause.SCHEDULED)).hasSize(1);
    }
  }

  @Test
  void addressesThatFailInTurnFailNoCallAndReorderNothing() throws IOException {
    try (Proxy first = new Proxy(group.url());
        Proxy second = new Proxy(group.url());
        Muster muster = builder(first.url() + ", " + second.url()).connect()) {
      muster.worker().handle("k", ActiveJob::payload).concurrency(50).start();
      List<Submission> jobs = new ArrayList<>();

      for (int round = 0; round < 6; round++) {
        Proxy going = round % 2 == 0 ? first : second;
        List<Submission> some = submit(muster, 200, JobRequest.of("k", ""));
        going.disconnect();
        jobs.addAll(some);
        jobs.addAll(submit(muster, 200, JobRequest.of("k", "")));
        some.get(0).result().join();
        assertThat(muster.queries().job(some.get(0).id())).isPresent();
        going.reconnect();
      }

      awaitResults(jobs);
      List<String> ids = jobs.stream().map(Submission::id).toList();
      assertThat(jobIds(JobChange.Cause.SCHEDULED)).isEqualTo(ids);
      assertThat(jobIds(JobChange.Cause.GRANTED)).isEqualTo(ids);
    }
  }

  @Test
  void submitWaitsWhileTheBacklogIsFull() throws Exception {
    try (Proxy network = new Proxy(group.url());
        Muster muster = builder(network.url()).connect()) {
      muster.queries().state();
      network.disconnect();
      AtomicInteger handedOver = new AtomicInteger();
      Thread producer =
          new Thread(
              () -> {
                while (handedOver.get() < 9_000) {
                  muster.submit("k", bytes(""));
                  handedOver.incrementAndGet();
                }
              });

      producer.start();
      eventually(() -> producer.getState() == Thread.State.WAITING && handedOver.get() >= 8_192);
      assertThat(handedOver).hasValue(8_192);
      network.reconnect();

      producer.join();
      muster.flush();
      assertThat(muster.queries().kinds().mapToLong(KindCounts::getPending).sum()).isEqualTo(9_000);
    }
  }

  @ParameterizedTest
  @EnumSource
  @Tag("full")
  void aRestartOfTheServiceFailsNoCall(Via via) {
    try (TestService service = TestService.start();
        Muster muster =
            Muster.builder(
                    via == Via.HTTP ? service.url() : service.kafkaUrl(),
                    service.founder(),
                    GroupIds.of(service.founder().did(), "restarted"))
                .topicPrefix(service.topicPrefix())
                .timeout(Duration.ofMinutes(2))
                .connect()) {
      muster.admin().create("restarted");
      muster.worker().handle("k", job -> null).concurrency(20).lease(Duration.ofMinutes(5)).start();
      List<Submission> before = submit(muster, 1_000, JobRequest.of("k", ""));
      before.get(0).result().join();

      service.stop();
      List<Submission> during = submit(muster, 200, JobRequest.of("k", ""));
      service.restart();

      assertThat(Stream.concat(before.stream(), during.stream()).map(job -> job.finished().join()))
          .allMatch(job -> job.getState() == Job.State.COMPLETED && job.getAttempt() == 1);
    }
  }
}
