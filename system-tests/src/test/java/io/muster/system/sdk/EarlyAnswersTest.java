package io.muster.system.sdk;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.client.EventQuery;
import io.muster.client.EventStream;
import io.muster.client.JobRequest;
import io.muster.client.LoggedEvent;
import io.muster.client.Muster;
import io.muster.client.Submission;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Receipt;
import io.muster.system.Proxy;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EarlyAnswersTest extends SdkTest {
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void everyReceiptAndResultIsInTheCommittedLog_equalInEveryField(boolean early) {
    List<Receipt> receipts = new ArrayList<>();
    List<Job> ends = new ArrayList<>();
    try (Muster muster = builder(group.url()).earlyAnswers(early).connect()) {
      muster.worker().handle("k", job -> job.payload()).start();
      for (int i = 0; i < 30; i++) {
        Submission job = muster.submit("k", bytes("p" + i));
        receipts.add(job.accepted().join());
        ends.add(job.finished().join());
      }
    }

    List<Receipt> logged = new ArrayList<>();
    try (EventStream events = owner().events(EventQuery.fromStart())) {
      for (LoggedEvent event : events) logged.addAll(event.event().getReceiptsList());
    }
    assertThat(logged).containsAll(receipts);
    assertThat(history()).map(JobChange::getJob).containsAll(ends);
  }

  @Test
  void anyReadThatFollowsAnAnswerShowsIt_evenOnAnotherConnection() {
    Muster producer = connect(Via.HTTP);
    for (int i = 0; i < 20; i++) {
      producer.submit(JobRequest.of("k", "").id("j" + i)).accepted().join();

      if (i % 2 == 0) assertThat(job("j" + i).getState()).isEqualTo(Job.State.PENDING);
      else assertThat(jobIds(JobChange.Cause.SCHEDULED)).endsWith("j" + i);
    }
  }

  @Test
  void aWorkerWhoseConnectionsKeepBreakingRunsEachGrantOnce_andMissesNone() throws IOException {
    List<Submission> jobs = submit(owner(), 600, JobRequest.of("k", ""));
    Queue<String> ran = new ConcurrentLinkedQueue<>();
    AtomicInteger started = new AtomicInteger();
    try (Proxy network = new Proxy(group.url());
        Muster remote = builder(network.url()).connect()) {
      remote
          .worker()
          .concurrency(4)
          .handle(
              "k",
              job -> {
                ran.add(job.id() + "#" + job.attempt());
                if (started.incrementAndGet() % 50 == 0) {
                  network.disconnect();
                  network.reconnect();
                }
                return null;
              })
          .start();

      awaitResults(jobs);
    }

    assertThat(ran).hasSize(600).doesNotHaveDuplicates();
    assertThat(jobIds(JobChange.Cause.EXPIRED)).isEmpty();
  }

  @Test
  void clientsThatReadOnlyCommitsWorkBesideThoseThatDoNot() {
    connect(Via.KAFKA).worker().handle("over-kafka", job -> bytes("k")).start();
    connect(Via.HTTP).worker().handle("over-http", job -> bytes("h")).start();

    assertThat(connect(Via.HTTP).submit("over-kafka", bytes("")).result().join()).containsOnly('k');
    assertThat(connect(Via.KAFKA).submit("over-http", bytes("")).result().join()).containsOnly('h');
  }
}
