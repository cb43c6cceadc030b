package io.muster.system.audit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.muster.audit.internal.history.JobHistory;
import io.muster.audit.internal.report.JobHistoryRow;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.rig.Rig;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What {@code audit job} tells beside the changes to a job. */
class CircumstancesTest {
  @Test
  void tellsOfThePausesThatHeldAJobBack_andOfRepeatsUnderItsUniqueName() {
    Rig rig = new Rig(new MemoryStore());
    JobHistory history = new JobHistory("j", new MemoryStore());
    List<JobHistoryRow> rows = new ArrayList<>();
    rig.listen(step -> step.events().forEach(part -> rows.addAll(history.accept(part.event()))));
    rig.found("").admit("pause,schedule", "ann");
    rig.given("ann", "pause_kind kind=mail.*");
    rig.given("ann", "pause_kind kind=other");
    rig.given("owner", "schedule_job job_id=j kind=mail.send unique=u");
    rig.given("ann", "schedule_job job_id=again kind=mail.send unique=u");
    rig.given("owner", "resume_kind kind=mail.*");
    rig.given("ann", "pause_kind kind=* duration_ms=1s");
    rig.pass(2_000);

    assertThat(rows)
        .extracting(JobHistoryRow::getCircumstance, row -> rig.names.shorten(row.getActor()))
        .containsExactly(
            tuple("", "owner"),
            tuple("kind paused", "ann"),
            tuple("submitted again", "ann"),
            tuple("kind resumed", "owner"),
            tuple("kind paused", "ann"),
            tuple("kind resumed", ""));
  }
}
