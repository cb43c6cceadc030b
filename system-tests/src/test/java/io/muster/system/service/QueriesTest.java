package io.muster.system.service;

import static io.muster.system.service.Ops.action;
import static io.muster.system.service.Ops.admit;
import static io.muster.system.service.Ops.claim;
import static io.muster.system.service.Ops.complete;
import static io.muster.system.service.Ops.schedule;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.proto.Action;
import io.muster.proto.BufferedOpPage;
import io.muster.proto.GraphPage;
import io.muster.proto.GroupRowPage;
import io.muster.proto.GroupState;
import io.muster.proto.Job;
import io.muster.proto.JobExplanation;
import io.muster.proto.JobPage;
import io.muster.proto.KindCountsPage;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.proto.SignedCheckpoint;
import io.muster.proto.WorkerHealth;
import io.muster.proto.WorkerHealthPage;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(Shared.class)
class QueriesTest {
  private final Http http = Http.withNewGroup(Shared.SERVICE);
  private final Ops ops = http.ops();
  private final SigningKey owner = ops.owner();
  private final SigningKey member = SigningKey.generate();

  @Test
  void aJobIsScheduledClaimedAndCompleted() {
    http.apply(schedule("j", "resize", 100));
    assertThat(http.jobIds(owner, "/pending?kind=resize")).containsExactly("j");

    http.apply(claim("resize", 1, 600_000));
    assertThat(http.jobIds(owner, "/jobs?state=claimed")).containsExactly("j");
    assertThat(http.get("/job/why?id=j", JobExplanation.parser()).getText()).contains(owner.did());

    Receipt done = http.apply(complete("j", 1));
    Job job = http.job("j");
    assertThat(job.getState()).isEqualTo(Job.State.COMPLETED);
    assertThat(job.getPayload().size()).isEqualTo(100);
    assertThat(job.getResult().toStringUtf8()).isEqualTo("done");
    assertThat(http.get("/receipt?id=" + done.getOpId(), Receipt.parser())).isEqualTo(done);
    assertThat(http.get("/kinds", KindCountsPage.parser()).getKinds(0).getCompleted()).isEqualTo(1);
  }

  @Test
  void aListingShowsEveryWriteThatHasAReceipt() {
    for (int i = 1; i <= 20; i++) {
      long sequence = http.apply(schedule("j" + i, "k")).getSequence();
      assertThat(http.jobIds(owner, "/jobs?min_sequence=" + sequence)).hasSize(i);
    }
  }

  @Test
  void pagesCoverTheRosterOnceWhateverItsIdsHold() {
    List<String> ids = IntStream.range(0, 25).mapToObj(i -> "é &/+%😀" + (100 + i)).toList();
    http.apply(ids.stream().map(id -> schedule(id, "gpu.a")).toArray(Action[]::new));
    http.apply(schedule("other", "cpu"));

    List<String> seen = new ArrayList<>();
    String token = "";
    do {
      JobPage page = http.get("/jobs?kind=gpu.*&limit=10&page_token=" + token, JobPage.parser());
      assertThat(page.getJobsCount()).isLessThanOrEqualTo(10);
      page.getJobsList().forEach(job -> seen.add(job.getJobId()));
      token = page.getNextPageToken();
    } while (!token.isEmpty());

    assertThat(seen).isEqualTo(ids);
    assertThat(http.job(URLEncoder.encode(ids.get(3), UTF_8)).getJobId()).isEqualTo(ids.get(3));
  }

  @Test
  void pendingJobsAreThoseThatRoutesAdmitForTheNode() {
    http.apply(admit(member, ""));
    http.apply(action("route_kind { kind: 'gpu.*' route: '%s' }", member.did()));
    http.apply(schedule("routed", "gpu.train"), schedule("open", "cpu"));

    assertThat(http.jobIds(owner, "/pending?node=" + owner.did())).containsExactly("open");
    assertThat(http.jobIds(owner, "/pending?node=" + member.did()))
        .containsExactlyInAnyOrder("open", "routed");

    http.apply(action("remove_member { member: '%s' }", member.did()));
    assertThat(
            http.get("/rows?prefix=route/", GroupRowPage.parser())
                .getRows(0)
                .getRoute()
                .getStalled())
        .isTrue();
    assertThat(http.get("/rows?prefix=member/", GroupRowPage.parser()).getRowsList())
        .extracting(row -> row.getMember().getDid())
        .containsExactly(owner.did());
  }

  @Test
  void aBufferedOpIsListedWithItsMissingParentAndAnsweredWhenThatComes() {
    VerifiedOp parent = ops.byOwner(schedule("parent", "k"));
    VerifiedOp child = ops.after(parent.id(), owner, schedule("child", "k"));

    assertThat(http.receipt(child, "?wait=first").getStatus()).isEqualTo(Receipt.Status.BUFFERED);
    assertThat(http.get("/buffered", BufferedOpPage.parser()).getOps(0).getMissingParentsList())
        .containsExactly(parent.id());

    CompletableFuture<Receipt> waiting =
        CompletableFuture.supplyAsync(() -> http.receipt(child, "?timeout_ms=100000"));
    http.applied(parent);
    assertThat(waiting.join().getStatus()).isEqualTo(Receipt.Status.APPLIED);
    assertThat(http.get("", GroupState.parser()).getBufferedOps()).isZero();
  }

  @Test
  void aMemberReadsOnlyItsKindsAndContexts() {
    http.apply(admit(member, "gpu."));
    http.apply(action("create_context { name: 'secret' }"));
    http.apply(
        schedule("mine", "gpu.a"),
        schedule("other-kind", "cpu"),
        action("schedule_job { job_id: 'other-context' kind: 'gpu.a' context: 'secret' }"),
        action("schedule_graph { graph_id: 'g' tasks { name: 't' kind: 'cpu' } }"));

    assertThat(http.jobIds(member, "/jobs")).containsExactly("mine");
    assertThat(http.jobIds(member, "/pending")).containsExactly("mine");
    assertThat(http.get(member, "/kinds", KindCountsPage.parser()).getKindsList()).hasSize(1);
    assertThat(http.get(member, "/graphs", GraphPage.parser()).getGraphsList()).isEmpty();
    assertThat(http.get("/graphs", GraphPage.parser()).getGraphsList()).hasSize(1);
    for (String hidden :
        List.of(
            "/job?id=other-kind",
            "/job?id=other-context",
            "/job/why?id=other-kind",
            "/graph?id=g",
            "/graph/tasks?id=g",
            "/graph/parents?job=g/t")) {
      assertThat(http.read(owner, hidden).statusCode()).as(hidden).isEqualTo(200);
      assertThat(Http.problem(http.read(member, hidden), 404).getCode()).isEqualTo("NOT_FOUND");
    }
    assertThat(Http.problem(http.read(member, "/events?view=audit"), 403).getCode())
        .isEqualTo("MISSING_CAPABILITY");
  }

  @Test
  void theCheckpointIsSignedByTheServiceAndAgreesWithTheState() {
    SignedCheckpoint signed = http.get("/checkpoint", SignedCheckpoint.parser());
    GroupState state = http.get("", GroupState.parser());

    assertThat(signed.getSigner()).isEqualTo(Shared.SERVICE.serviceKey().publicKey());
    assertThat(Checkpoints.verify(signed).orElseThrow().getRootHash())
        .isEqualTo(state.getRootHash());
  }

  @Test
  void conflictsAndRemovalsAreCounted() {
    double conflicts = http.metric("muster_state_hash_conflicts_total");
    double cleaned = http.metric("muster_removal_contexts_sum");
    ByteString oldHash = http.get("", GroupState.parser()).getGroup().getStateHash();
    http.apply(admit(member, ""));
    for (String context : List.of("a", "b")) {
      http.apply(action("create_context { name: '%s' }", context));
      http.apply(action("join_context { context: '%s' member: '%s' }", context, member.did()));
    }
    Action removal = action("remove_member { member: '%s' }", member.did());

    Receipt stale =
        http.receipt(VerifiedOp.sign(owner, ops.draft(removal).setStateHash(oldHash)), "");
    http.apply(removal);

    assertThat(stale.getReason()).isEqualTo(Reason.STALE_STATE_HASH);
    assertThat(http.metric("muster_state_hash_conflicts_total")).isEqualTo(conflicts + 1);
    assertThat(http.metric("muster_removal_contexts_sum")).isEqualTo(cleaned + 2);
    assertThat(http.metric("muster_group_heads{group=\"" + ops.groupId() + "\"}"))
        .isEqualTo((double) http.get("", GroupState.parser()).getHeadCount());
  }

  @Test
  void aWorkerIsDownAfterFiveFailuresInARow() {
    http.apply(admit(member, ""));
    http.apply(IntStream.range(0, 6).mapToObj(i -> schedule("j" + i, "k")).toArray(Action[]::new));
    http.applied(ops.by(member, claim("k", 6, 600_000)));
    WorkerHealth fresh = http.get("/workers", WorkerHealthPage.parser()).getWorkers(0);
    assertThat(fresh.getStatus()).isEqualTo(WorkerHealth.Status.LIVE);
    assertThat(fresh.getLeases()).isEqualTo(6);

    for (int i = 0; i < 5; i++)
      http.applied(ops.by(member, action("fail_job { job_id: 'j%d' attempt: 1 }", i)));
    assertThat(http.get("/workers", WorkerHealthPage.parser()).getWorkers(0).getStatus())
        .isEqualTo(WorkerHealth.Status.DOWN);
    assertThat(http.metric("muster_workers{status=\"down\"}")).isPositive();

    http.applied(ops.by(member, complete("j5", 1)));
    assertThat(http.get("/workers", WorkerHealthPage.parser()).getWorkers(0).getStatus())
        .isEqualTo(WorkerHealth.Status.LIVE);
  }
}
