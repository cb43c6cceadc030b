package io.muster.rules.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.Event;
import io.muster.proto.Receipt;
import io.muster.rules.internal.rig.Notation;
import io.muster.rules.internal.rig.Rig;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What each key sees of the event stream. */
class ReaderTest {
  private final Rig rig = new Rig(new MemoryStore()).found("");

  @BeforeEach
  void createAContext() {
    rig.given("owner", "create_context name=vault");
  }

  @ParameterizedTest
  @CsvSource({"read, cpu gpu", "read:gpu., gpu", "claim, ''"})
  void aKeySeesOnlyItsKindsOutsideContexts(String capabilities, String jobs) {
    rig.admit(capabilities, "alice");
    Step step =
        rig.given(
            "owner",
            "schedule_job job_id=cpu kind=cpu; schedule_job job_id=gpu kind=gpu.a;"
                + " schedule_job job_id=secret kind=gpu.a context=vault");

    Event seen = seenBy("alice", step);

    assertThat(seen.hasLink()).isFalse();
    assertThat(seen.getChangesList())
        .map(change -> change.getJob().getJob().getJobId())
        .isEqualTo(Notation.split(jobs, " "));
  }

  @Test
  void nothingThatHappensInAContextNamesItsJobsToThoseOutside() {
    rig.admit("all", "alice");
    List<Event> seen = new ArrayList<>();
    rig.listen(step -> seen.add(seenBy("alice", step)));

    for (String actions :
        List.of(
            "schedule_graph graph_id=secret context=vault tasks=t:k",
            "set_schedule schedule.schedule_id=secret schedule.kind=k schedule.context=vault schedule.cron=0_0_1_1_*",
            "claim_next kinds=k count=1 lease_duration_ms=1s",
            "complete_job job_id=secret/t attempt=9; tick",
            "create_artifact artifact_id=secret type=t hash=h source_job=secret/t attempt=1",
            "complete_job job_id=secret/t attempt=1 result=secret")) {
      rig.send("owner", actions);
    }

    assertThat(seen).hasSize(6).containsOnly(Event.getDefaultInstance());
  }

  @Test
  void anOpOnHiddenJobsIsNotNamedForTheTimersThatItsStepFired() {
    rig.admit("read", "alice");
    Event scheduled =
        seenBy("alice", rig.given("owner", "schedule_job job_id=j kind=k run_at_ms=5s"));
    rig.jump(9_000);
    Event ready =
        seenBy("alice", rig.given("owner", "schedule_job job_id=secret kind=k context=vault"));

    assertThat(scheduled.getAuthor()).isEqualTo(rig.names.did("owner"));
    assertThat(scheduled.getReceiptsList())
        .map(Receipt::getOpId)
        .containsExactly(scheduled.getOpId());
    assertThat(ready.getChangesList())
        .map(change -> change.getJob().getJob().getJobId())
        .containsExactly("j");
    assertThat(ready.getOpId() + ready.getAuthor()).isEmpty();
    assertThat(ready.getReceiptsList()).isEmpty();
  }

  @Test
  void theAuditViewTakesTheRightToSeeEverything() {
    rig.admit("read", "alice");
    rig.given("owner", "add_member member=@bob role=ADMIN capabilities=read:gpu.");
    assertThat(Stream.of("owner", "alice", "bob").filter(name -> reader(name).mayReadAll()))
        .containsExactly("owner");

    rig.given("owner", "join_context context=vault member=@alice");

    assertThat(reader("alice").mayReadAll()).isTrue();
  }

  @Test
  void aPictureOfRightsLastsUntilADelegationEnds() {
    rig.token("t", "owner", "guest", "read", 5_000, "");
    rig.given("guest", "join tokens=$t");

    assertThat(reader("guest").validUntilMs()).isEqualTo(rig.nowMs() + 5_000);
  }

  private Event seenBy(String name, Step step) {
    return reader(name).filter(step.events().get(0).event()).orElse(Event.getDefaultInstance());
  }

  private Reader reader(String name) {
    return rig.view().reader(rig.names.did(name), rig.nowMs());
  }
}
