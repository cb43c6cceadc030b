package io.muster.system.sdk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.muster.client.BulkAction;
import io.muster.client.BulkReport;
import io.muster.client.EventQuery;
import io.muster.client.EventStream;
import io.muster.client.JobFilter;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.RefusedException;
import io.muster.ops.GroupIds;
import io.muster.proto.Action;
import io.muster.proto.Capability;
import io.muster.proto.ClaimNext;
import io.muster.proto.CreateGroup;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Limit;
import io.muster.proto.Op;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.system.Proxy;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class BulkActionTest extends SdkTest {
  private static final JobFilter OF_K = JobFilter.all().kind("k");
  private static final JobFilter CANCELLED = OF_K.state(Job.State.CANCELLED);

  /** Its deadline has passed, so it fails as it is scheduled. */
  private static final JobRequest DOOMED = JobRequest.of("k", "").deadline(Instant.EPOCH);

  @Test
  void itCancelsNewestFirstAndRetriesInTheOrderOfSchedulingWhateverTheIds() {
    List<String> ids = IntStream.range(0, 1_100).mapToObj(i -> "job-" + (1_100 - i)).toList();
    ids.forEach(id -> owner().submit(JobRequest.of("k", "").id(id)));
    owner().submit("other", bytes("")).accepted().join();

    assertThat(owner().bulk(OF_K).dryRun().cancel().changed()).isEqualTo(1_100);
    List<Long> steps = new ArrayList<>();
    owner().bulk(OF_K).onProgress(report -> steps.add(report.changed())).cancel();
    assertThat(steps).containsExactly(1_000L, 1_100L);
    assertThat(owner().bulk(OF_K).retry().changed()).as("none has failed").isZero();
    assertThat(owner().bulk(CANCELLED).retry().changed()).isEqualTo(1_100);

    List<String> cancelled = new ArrayList<>(jobIds(JobChange.Cause.CANCELLED));
    Collections.reverse(cancelled);
    assertThat(cancelled).isEqualTo(ids);
    assertThat(jobIds(JobChange.Cause.RETRIED)).isEqualTo(ids);
  }

  @Test
  @Tag("full")
  void itEndsAndMeetsEachJobOnceWhileJobsComeBackAndMoreArrive() {
    submit(owner(), 2_100, JobRequest.of("k", ""));
    owner().flush();
    owner().bulk(OF_K).cancel();
    BulkReport report =
        owner()
            .bulk(CANCELLED)
            .onProgress(
                soFar -> {
                  submit(owner(), 1_100, JobRequest.of("k", ""));
                  owner().flush();
                  owner().bulk(OF_K).cancel();
                })
            .retry();
    assertThat(report.changed()).isEqualTo(2_100);
    assertThat(jobIds(JobChange.Cause.RETRIED)).hasSize(2_100).doesNotHaveDuplicates();
  }

  @Test
  @Tag("full")
  void afterAnInterruptionAnotherRunDoesTheRest() {
    submit(owner(), 1_500, DOOMED);
    owner().flush();
    BulkAction interrupted =
        owner()
            .bulk(OF_K)
            .onProgress(
                report -> {
                  throw new CancellationException();
                });
    assertThatThrownBy(interrupted::retry).isInstanceOf(CancellationException.class);
    assertThat(owner().retryFailed("k")).isEqualTo(500);
  }

  @Test
  void aJobThatLeavesTheStateAfterItWasListedIsSkipped() throws IOException {
    for (String id : List.of("taken", "gone", "stays"))
      owner().submit(JobRequest.of("k", "").id(id));
    owner().flush();
    AtomicBoolean raced = new AtomicBoolean();
    try (Proxy proxy = new Proxy(group.url());
        Muster operator = builder(proxy.url()).connect()) {
      proxy.judgeBy(
          request -> {
            if (request.contains("/ops") && !raced.getAndSet(true)) {
              ClaimNext.Builder claim =
                  ClaimNext.newBuilder().addKinds("k").setCount(1).setLeaseDurationMs(3_600_000);
              owner().ops().send(Action.newBuilder().setClaimNext(claim).build()).join();
              owner().cancel("gone").join();
            }
            return Proxy.Fate.PASS;
          });
      assertThat(operator.bulk(OF_K.ready()).cancel())
          .hasToString("1 changed, 2 skipped, 0 refused");
    }
    assertThat(job("taken").getState()).isEqualTo(Job.State.CLAIMED);
  }

  @Test
  @Tag("full")
  void aKindThatTheKeyMayOnlyReadIsRefusedOnceAndDoesNotStopTheOthers() {
    submit(owner(), 1_500, DOOMED);
    owner().submit(JobRequest.of("mail", "").deadline(Instant.EPOCH)).accepted().join();
    Capability read = Capability.newBuilder().setAbility(Capability.Ability.READ).build();
    Capability retry =
        Capability.newBuilder()
            .setAbility(Capability.Ability.RETRY)
            .addKindPrefixes("mail")
            .build();
    Muster operator = group.member(List.of(read, retry));

    BulkReport report = operator.bulk(JobFilter.all().kind("*")).retry();
    assertThat(report).hasToString("1 changed, 0 skipped, 1500 refused");
    assertThat(report.firstRefused().values())
        .map(RefusedException::reason)
        .containsExactly(Reason.MISSING_CAPABILITY);
    try (EventStream events = owner().events(EventQuery.fromStart())) {
      assertThat(
              events.stream()
                  .flatMap(it -> it.event().getReceiptsList().stream())
                  .filter(it -> it.getAuthor().equals(operator.did())))
          .map(Receipt::getStatus)
          .containsExactly(Receipt.Status.REJECTED, Receipt.Status.APPLIED);
    }
    assertRefused(Reason.MISSING_CAPABILITY, () -> operator.retryFailed(""));
  }

  @Test
  @Tag("full")
  void aWaitingWorkerGetsTheRetriedJobsOfAnOrderedKeyInTheirOrder() {
    owner()
        .admin()
        .setLimit(
            Limit.newBuilder().setScope(Limit.Scope.KEY).setName("acct").setOrdered(true).build());
    // One op schedules them, in one millisecond, and the step of the retry ends between the two.
    submit(owner(), 999, JobRequest.of("k", "").delay(Duration.ofDays(1)));
    Op.Builder both = Op.newBuilder();
    for (String id : List.of("z-first", "a-second")) {
      both.addActionsBuilder().getScheduleJobBuilder().setJobId(id).setKind("k").setKey("acct");
    }
    owner().ops().publish(both).decided().join();
    owner().bulk(OF_K).cancel();
    ClaimNext.Builder claim =
        ClaimNext.newBuilder()
            .addKinds("k")
            .setCount(2)
            .setLeaseDurationMs(3_600_000)
            .setWaitMs(3_600_000);
    owner().ops().send(Action.newBuilder().setClaimNext(claim).build()).join();

    owner().bulk(CANCELLED).retry();
    assertThat(jobIds(JobChange.Cause.GRANTED)).containsExactly("z-first");
  }

  @Test
  void aJobWhoseUniqueNameAnotherHasTakenIsRefusedWithTheCause() {
    owner().submit(DOOMED.unique("sync").id("old"));
    owner().submit(JobRequest.of("k", "").unique("sync").id("new")).accepted().join();
    BulkReport report = owner().bulk(OF_K).retry();
    assertThat(report).hasToString("0 changed, 0 skipped, 1 refused");
    assertThat(report.firstRefused().get("old")).hasMessageContaining("\"new\"");
  }

  @Test
  void itWorksInAGroupOnVersionOne() {
    String name = UUID.randomUUID().toString();
    Muster old =
        group.connect(
            Muster.builder(group.url(), group.ownerKey(), GroupIds.of(owner().did(), name)));
    old.ops()
        .send(Action.newBuilder().setCreateGroup(CreateGroup.newBuilder().setName(name)).build())
        .join();
    old.submit(JobRequest.of("k", "").delay(Duration.ofDays(1)));
    old.submit(JobRequest.of("k", "")).accepted().join();

    assertThat(old.queries().state().getGroup().getRulesVersion()).isEqualTo(1);
    assertThat(old.bulk(OF_K.delayed()).cancel().changed()).isOne();
    assertThat(old.bulk(CANCELLED).retry().changed()).isOne();
    assertThat(old.queries().kinds())
        .extracting("pending", "ready", "delayed")
        .containsExactly(tuple(2L, 1L, 1L));
  }

  @Test
  void aFilterThatCouldMatchEverythingByMistakeIsRefused() {
    JobFilter all = JobFilter.all();
    assertThat(
            List.<Runnable>of(
                () -> owner().bulk(all),
                () -> owner().bulk(all.newestFirst()),
                () -> all.kind(""),
                () -> all.key(""),
                () -> all.idPrefix(""),
                () -> all.error(" "),
                () -> all.cause(""),
                () -> all.state(Job.State.STATE_UNSPECIFIED),
                () -> owner().bulk(CANCELLED).cancel(),
                () -> owner().bulk(all.ready()).retry()))
        .allSatisfy(
            call -> assertThatThrownBy(call::run).isInstanceOf(IllegalArgumentException.class));
  }
}
