package io.muster.audit.internal;

import static io.muster.audit.internal.SampleLog.OWNER;
import static io.muster.audit.internal.SampleLog.SERVICE;
import static io.muster.audit.internal.SampleLog.WORKER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import com.google.protobuf.ByteString;
import io.muster.audit.internal.history.JobHistory;
import io.muster.audit.internal.report.JobHistoryRow;
import io.muster.proto.Action;
import io.muster.proto.JobChange.Cause;
import io.muster.proto.Join;
import io.muster.proto.Reason;
import io.muster.proto.Revoke;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.ucan.DelegationTokens;
import java.util.List;
import org.junit.jupiter.api.Test;

class JobHistoryTest {
  @Test
  void tellsWhoScheduledHeldLostAndFinishedAJob() {
    List<JobHistoryRow> rows = history(SampleLog.story(), "j");

    String member = "member who can claim, complete (entry 2)";
    assertThat(rows)
        .filteredOn(row -> row.getCause() != Cause.READY)
        .extracting(JobHistoryRow::getCause, JobHistoryRow::getActor, JobHistoryRow::getAuthority)
        .containsExactly(
            tuple(Cause.SCHEDULED, OWNER.did(), "owner (entry 1)"),
            tuple(Cause.GRANTED, WORKER.did(), member),
            tuple(Cause.EXPIRED, SERVICE.did(), "the service"),
            tuple(Cause.CAUSE_UNSPECIFIED, WORKER.did(), member),
            tuple(Cause.GRANTED, OWNER.did(), "owner (entry 1)"),
            tuple(Cause.COMPLETED, OWNER.did(), "owner (entry 1)"));
    assertThat(rows.get(2).getFormerClaimer()).isEqualTo(WORKER.did());
    assertThat(rows.get(3).getRefusedAction()).isEqualTo("CompleteJob");
    assertThat(rows.get(3).getReason()).isEqualTo(Reason.JOB_NOT_CLAIMED);
    assertThat(history(SampleLog.story(), "other")).isEmpty();
  }

  @Test
  void namesTheDelegationThatAHolderActedUnder() {
    SampleLog ledger = new SampleLog();
    String token =
        DelegationTokens.issue(
            OWNER,
            SampleLog.GROUP,
            WORKER.did(),
            SampleLog.workersCapabilities(),
            0,
            ledger.nowMs + 60_000,
            null);
    String id = DelegationTokens.id(token);
    ledger.send(WORKER, Action.newBuilder().setJoin(Join.newBuilder().addTokens(token)));
    ledger.send(OWNER, SampleLog.schedule("j", ByteString.EMPTY));
    ledger.send(WORKER, SampleLog.claim(1));
    ledger.send(OWNER, Action.newBuilder().setRevoke(Revoke.newBuilder().setDelegationId(id)));

    List<JobHistoryRow> rows = history(ledger, "j");
    assertThat(rows.get(1).getDelegationId()).isEqualTo(id);
    assertThat(rows.get(1).getAuthority())
        .isEqualTo("delegation to claim, complete, from " + OWNER.did() + " (entry 2)");
    assertThat(rows.get(2).getCause()).isEqualTo(Cause.RELEASED);
    assertThat(rows.get(2).getFormerClaimer()).isEqualTo(WORKER.did());
  }

  private static List<JobHistoryRow> history(SampleLog ledger, String jobId) {
    JobHistory history = new JobHistory(jobId, new MemoryStore());
    return ledger.events.stream().flatMap(event -> history.accept(event).stream()).toList();
  }
}
