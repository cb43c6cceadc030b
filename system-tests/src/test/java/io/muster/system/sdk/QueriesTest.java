package io.muster.system.sdk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.muster.client.EventQuery;
import io.muster.client.EventStream;
import io.muster.client.Handler;
import io.muster.client.JobRequest;
import io.muster.client.LoggedEvent;
import io.muster.client.Muster;
import io.muster.client.Queries;
import io.muster.client.RequestException;
import io.muster.client.Rights;
import io.muster.client.Submission;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.KindCounts;
import io.muster.proto.Reason;
import io.muster.proto.WorkerHealth;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class QueriesTest extends SdkTest {
  @Test
  void listingsFollowTheirPagesAndShowWhatWasJustWritten() {
    submit(owner(), 1_200, JobRequest.of("a", ""));
    owner().submit("b", bytes(""));
    owner().flush();
    Queries queries = owner().queries();

    assertThat(queries.jobs().map(Job::getJobId)).hasSize(1_201).doesNotHaveDuplicates();
    assertThat(queries.jobs(Job.State.PENDING, "b")).hasSize(1);
    assertThat(queries.jobs(Job.State.FAILED, "")).isEmpty();
    assertThat(queries.overdue()).isEmpty();
    assertThat(queries.kinds().map(KindCounts::getPending)).containsExactly(1_200L, 1L);
    assertThat(Checkpoints.verify(queries.checkpoint()).orElseThrow().getSequence())
        .isEqualTo(queries.state().getSequence());
  }

  @Test
  void aListingByStateShowsWhatWasJustWrittenInTheOrderOfIds() {
    for (int round = 0; round < 20; round++) {
      submit(owner(), 100, JobRequest.of("a", ""));
      String id = "job-" + (99 - round);
      owner().submit(JobRequest.of("a", "").id(id));
      owner().cancel(id).join();

      assertThat(owner().queries().jobs(Job.State.CANCELLED, "").map(Job::getJobId).toList())
          .hasSize(round + 1)
          .startsWith(id)
          .isSorted();
    }
  }

  @Test
  void pendingJobsFollowTheRoutes() {
    String gpuBox = group.member(Rights.worker()).did();
    String laptop = group.member(Rights.worker()).did();
    Submission job = owner().submit("gpu.train", bytes(""));
    owner().admin().route("gpu.*", gpuBox);

    assertThat(owner().queries().pending("gpu.train", gpuBox)).hasSize(1);
    assertThat(owner().queries().pending("gpu.train", laptop)).isEmpty();
    assertThat(owner().queries().why(job.id()).orElseThrow()).contains(gpuBox);

    owner().admin().clearRoute("gpu.*");
    assertThat(owner().queries().pending("gpu.train", laptop)).hasSize(1);
  }

  @Test
  void anyTextIsAnId() {
    String id = "a b+c/../d?e=f&g#h%20\r\nX: 😀";
    owner().submit(JobRequest.of("k", "p").id(id)).accepted().join();

    assertThat(job(id).getJobId()).isEqualTo(id);
    assertThat(owner().queries().job("a b")).isEmpty();
  }

  @Test
  void aMissingGroupIsAnErrorAndNotAMissingJob() {
    Muster lost = group.connect(Muster.builder(group.url(), group.ownerKey(), "0".repeat(32)));

    assertThatThrownBy(() -> lost.queries().job("j")).isInstanceOf(RequestException.class);
    assertRefused(Reason.UNKNOWN_GROUP, lost.submit("k", bytes("")).accepted());
  }

  @Test
  void aCachedResultIsFoundAndReused() {
    Handler remembering =
        job -> {
          if (owner().queries().cacheEntry("k", "", "inputs").isPresent()) job.useCached("inputs");
          else job.cacheAs("inputs");
          return job.payload();
        };

    group.run(JobRequest.of("k", "first"), remembering);
    Job second = group.run(JobRequest.of("k", "second"), remembering);

    assertThat(second.getState()).isEqualTo(Job.State.CACHED);
    assertThat(second.getResult().toStringUtf8()).isEqualTo("first");
    assertThat(owner().queries().workers().map(WorkerHealth::getDid))
        .containsExactly(owner().did());
  }

  @ParameterizedTest
  @EnumSource
  void theAuditViewKeepsExactBytesAndResumesFromACursorOrASequence(Via via) {
    Muster muster = connect(via);
    for (int i = 0; i < 3; i++) muster.submit("k", bytes("")).accepted().join();

    List<LoggedEvent> all = entries(muster, EventQuery.fromStart());

    assertThat(all).hasSize(4);
    assertThat(all.get(3).event().getLink().getPreviousHash().toByteArray())
        .isEqualTo(Sha256.of(all.get(2).bytes().toByteArray()));
    assertThat(entries(muster, EventQuery.resume(all.get(1).cursor())))
        .isEqualTo(all.subList(2, 4));
    assertThat(entries(muster, EventQuery.after(3))).isEqualTo(all.subList(3, 4));
  }

  @ParameterizedTest
  @EnumSource
  void closingAStreamEndsTheWaitForItsNextEvent(Via via) {
    EventStream events = connect(via).events(EventQuery.fromNow());
    CompletableFuture<Event> first = new CompletableFuture<>();
    CompletableFuture<Void> reader =
        CompletableFuture.runAsync(() -> events.forEach(logged -> first.complete(logged.event())));
    owner().submit("k", bytes(""));
    first.join();

    events.close();

    assertThat(reader).succeedsWithin(Duration.ofMinutes(1));
  }

  private static List<LoggedEvent> entries(Muster muster, EventQuery query) {
    try (EventStream events = muster.events(query.view(EventQuery.View.AUDIT))) {
      return events.stream().filter(logged -> logged.event().hasLink()).toList();
    }
  }
}
