package io.muster.topology.internal.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.muster.processors.internal.partition.WaitingJobs;
import io.muster.proto.KindCounts;
import io.muster.proto.KindQueue;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.rig.Rig;
import java.util.List;
import org.junit.jupiter.api.Test;

class KindListingsTest {
  private static final String CLAIM = "claim_next count=1 wait_ms=10s lease_duration_ms=20s kinds=";

  private final IndexedGroup group = new IndexedGroup(RulesVersion.V1);
  private final Rig rig = group.rig.found("").admit("all", "alice");

  @Test
  void delayedJobsFromBeforeAnUpgradeAreCountedAndThenBecomeReady() {
    group.restart(false);
    rig.givenEach("owner", 3, "schedule_job job_id=later# kind=k run_at_ms=9000");
    rig.givenEach("owner", 2, "schedule_job job_id=now# kind=k");
    rig.given("owner", "schedule_graph graph_id=g tasks=a:first,b:k edges=a>b");
    rig.given(
        "owner",
        "claim_next kinds=k count=1 lease_duration_ms=1h; fail_job job_id=now0 attempt=1 retryable=true");
    group.commit();
    group.restart(true);
    assertThat(counts())
        .matches(row -> row.getPending() == 6 && !row.hasReady() && !row.hasDelayed());

    group.index();
    rig.given("owner", "upgrade_group");
    group.commit();
    assertThat(counts()).extracting("pending", "ready", "delayed").containsExactly(6L, 1L, 4L);
    assertThat(group.totals.byGroup()).containsEntry(rig.groupId, new WaitingJobs.Totals(2, 4));

    rig.pass(10_000);
    group.commit();
    assertThat(counts()).extracting("pending", "ready", "delayed").containsExactly(6L, 5L, 0L);
  }

  @Test
  void theLongestWaitIsThatOfAStarvedJobAndCountsFromWhenItWasDue() {
    rig.given("owner", "schedule_job job_id=low kind=k priority=-1 run_at_ms=2000");
    rig.given("owner", "schedule_job job_id=far kind=only-delayed run_at_ms=99000");
    rig.pass(5_000);
    rig.given("owner", "schedule_job job_id=high kind=k priority=9");
    group.index();
    assertThat(queues())
        .extracting(KindQueue::getKind, KindQueue::getReady, KindQueue::getOldestReadyMs)
        .containsExactly(tuple("k", 2L, 2_000L));
  }

  @Test
  void aKindIsServedByABusyWorkerThatHasAskedForItAndMayTakeIt() {
    rig.given("owner", "create_context name=vault");
    rig.given("owner", "route_kind kind=gpu.routed route=@owner");
    for (String kind : List.of("gpu.a", "gpu.b", "gpu.routed", "typo")) {
      rig.given("owner", "schedule_job job_id=%s kind=%s".formatted(kind, kind));
    }
    rig.given("owner", "join_context context=vault member=@owner");
    rig.given("owner", "schedule_job job_id=v kind=gpu.vault context=vault");
    group.work("alice", CLAIM + "gpu.*");
    assertThat(unserved()).containsExactly("gpu.routed", "gpu.vault", "typo");

    for (int i = 0; i < 6; i++) {
      rig.pass(10_000);
      group.work("alice", "claim_work job_id=gpu.a attempt=1 lease_duration_ms=20s");
    }
    assertThat(unserved()).as("through a long job").doesNotContain("gpu.b");

    rig.pass(120_000);
    assertThat(unserved()).as("once it has died").contains("gpu.a", "gpu.b");
  }

  @Test
  void aWorkerThatHasStoppedDoesNotLiveOnInAnotherWithItsKey() {
    group.work("alice", CLAIM + "old");
    for (int i = 0; i < 4; i++) {
      rig.pass(10_000);
      group.work("alice", CLAIM + "new");
    }
    rig.given("owner", "schedule_job job_id=j kind=old");
    assertThat(unserved()).containsExactly("old");
  }

  private KindCounts counts() {
    return group.kinds("owner").counts(new Pager("", 9)).getKinds(1);
  }

  private List<KindQueue> queues() {
    group.index();
    return group.kinds("owner").queues(new Pager("", 9)).getQueuesList();
  }

  private List<String> unserved() {
    return queues().stream().filter(KindQueue::getUnserved).map(KindQueue::getKind).toList();
  }
}
