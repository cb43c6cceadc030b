package io.muster.rules.internal.roster;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Op;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.Reader;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.rig.Rig;
import java.util.List;
import org.junit.jupiter.api.Test;

class RunIdsTest {
  private static final String RUN = "backup@1970-01-01T00:01:00Z";

  @Test
  void aRunWhoseIdWasTakenBeforeTheUpgradeGetsAnother() {
    Rig rig = new Rig(new MemoryStore(), RulesVersion.V1).found("").admit("schedule:toy", "toy");
    rig.given(
        "owner",
        "set_schedule schedule.schedule_id=backup schedule.cron=*_*_*_*_* schedule.kind=k");
    rig.given("toy", "schedule_job kind=toy job_id=" + RUN);
    rig.given("owner", "upgrade_group");

    List<Job> runs = Rig.jobs(rig.pass(60_000).get(0), JobChange.Cause.SCHEDULED);

    assertThat(runs)
        .singleElement()
        .satisfies(
            run -> {
              assertThat(run.getJobId()).startsWith(RUN + "~");
              assertThat(run.getKind()).isEqualTo("k");
              assertThat(RunIds.checkFree(run.getJobId(), RulesVersion.V2).getReason())
                  .isEqualTo(Reason.MALFORMED_NAME);
            });
    rig.given("toy", "schedule_job kind=toy job_id=" + RUN);
  }

  @Test
  void aGraphCannotTakeTheIdOfARunEither() {
    Rig rig = new Rig(new MemoryStore()).found("");
    Op.Builder op = Op.newBuilder();
    op.addActionsBuilder()
        .getScheduleGraphBuilder()
        .setGraphId("db")
        .addTasksBuilder()
        .setName(RUN)
        .setKind("toy");

    assertThat(Rig.receipts(rig.publish(rig.sign("owner", op))).get(0).getCode())
        .isEqualTo("JOB_ID_RESERVED");
  }

  @Test
  void aRunByHandIsTheAskersJob_butShowsItsPayloadOnlyToThoseWhoMayReadOrHoldIt() {
    Rig rig =
        new Rig(new MemoryStore()).found("").admit("schedule", "asker").admit("claim", "worker");
    rig.given(
        "owner",
        "set_schedule schedule.schedule_id=s schedule.cron=@daily schedule.kind=k schedule.payload=secret");
    Receipt receipt = Rig.receipts(rig.given("asker", "run_schedule schedule_id=s")).get(0);
    Event grant =
        rig.given("worker", "claim_next kinds=k count=1 lease_duration_ms=1m")
            .events()
            .get(0)
            .event();
    String id = RunIds.byHand("s", receipt).orElseThrow();

    for (String key : List.of("owner", "worker", "asker")) {
      Reader reader = rig.view().reader(rig.names.did(key), rig.nowMs());
      Job queried = rig.view().seenBy(reader).job(id).orElseThrow();
      Job streamed = reader.filter(grant).orElseThrow().getChanges(0).getJob().getJob();
      assertThat(List.of(queried, streamed))
          .as(key)
          .allSatisfy(
              job -> {
                assertThat(job.getScheduler()).isEqualTo(rig.names.did("asker"));
                assertThat(job.getPayload().toStringUtf8())
                    .isEqualTo(key.equals("asker") ? "" : "secret");
              });
    }
  }
}
