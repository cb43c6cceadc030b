package io.muster.checkers.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Event;
import io.muster.proto.JobChange;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.Rules;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.rig.Rig;
import java.util.List;
import java.util.function.UnaryOperator;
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
        .anyMatch(it -> it.contains("GRANTED job \"j\""))
        .anyMatch(it -> it.contains("is APPLIED"));
  }

  @Test
  void aChangeThatDiffersOutsideItsJobIsCaught() {
    UnaryOperator<Event> ofAnotherClaim =
        event -> {
          Event.Builder told = event.toBuilder();
          told.getChangesBuilder(0).getJobBuilder().setClaimId("another");
          return told.build();
        };

    assertThat(afterACrash(0, ofAnotherClaim))
        .singleElement()
        .matches(it -> it.detail().contains("GRANTED job \"j\""));
  }

  @Test
  void anEventWithAnotherPlaceOrTimeIsCaught_butNotOneThatHidesItsOp() {
    assertThat(afterACrash(0, event -> event.toBuilder().setSequence(9).build())).isNotEmpty();
    assertThat(afterACrash(0, event -> event.toBuilder().setLogTimeMs(9).build())).isNotEmpty();
    assertThat(afterACrash(0, event -> event.toBuilder().clearOpId().clearAuthor().build()))
        .isEmpty();
  }

  private static List<Violation> afterACrash(long clockErrorMs) {
    return afterACrash(clockErrorMs, UnaryOperator.identity());
  }

  private static List<Violation> afterACrash(long clockErrorMs, UnaryOperator<Event> asTold) {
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
    answered.events().forEach(part -> guarantees.saw(asTold.apply(part.event())));
    Rig.jobs(answered, JobChange.Cause.GRANTED)
        .forEach(job -> guarantees.saw("worker", rig.groupId, job));
    rig.publish(claim);

    return guarantees.finish(rig.nowMs());
  }
}
