package io.muster.checkers.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.JobChange;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.Rules;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.rig.Rig;
import java.util.List;
import org.junit.jupiter.api.Test;

/** An instance answers a claim and dies before the commit. Another takes the same op again. */
class EarlyAnswerDurabilityTest {
  @Test
  void theSameStepBreaksNothing() {
    assertThat(afterACrash(0)).isEmpty();
  }

  @Test
  void aStepThatReadsAClockOfItsOwnIsCaught_thoughTheSameKeyGetsTheSameJob() {
    assertThat(afterACrash(1))
        .allMatch(it -> it.guarantee() == Guarantee.DURABLE)
        .map(Violation::detail)
        .anyMatch(it -> it.contains("is CLAIMED at attempt 1"))
        .anyMatch(it -> it.contains("is APPLIED"));
  }

  private static List<Violation> afterACrash(long clockErrorMs) {
    MemoryStore store = new MemoryStore();
    Rig rig = new Rig(store);
    Guarantees guarantees = new Guarantees(Long.MAX_VALUE);
    rig.listen(step -> step.events().forEach(event -> guarantees.event(event.bytes())));
    rig.found("").given("owner", "schedule_job job_id=j kind=k payload=p");
    VerifiedOp claim =
        rig.sign("owner", rig.draft("claim_next kinds=k count=1 lease_duration_ms=1m"));

    MemoryStore lost = new MemoryStore();
    store.sorted().forEach(lost::put);
    Step answered = Rules.step(lost, claim, rig.nowMs() + clockErrorMs, false);
    Rig.receipts(answered).forEach(receipt -> guarantees.saw(rig.groupId, receipt));
    Rig.jobs(answered, JobChange.Cause.GRANTED)
        .forEach(job -> guarantees.saw("worker", rig.groupId, job));
    rig.publish(claim);

    return guarantees.finish(rig.nowMs());
  }
}
