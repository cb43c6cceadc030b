package io.muster.rules.internal.roster;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Op;
import io.muster.proto.Reason;
import io.muster.rules.internal.MemoryStore;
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
}
