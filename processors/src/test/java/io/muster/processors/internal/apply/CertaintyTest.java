package io.muster.processors.internal.apply;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.rig.Rig;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CertaintyTest {
  private final Rig rig = new Rig(new MemoryStore(), RulesVersion.V1).found("");
  private final Certainty certainty = new Certainty();

  @ParameterizedTest
  @CsvSource({
    "owner, schedule_job job_id=j kind=k",
    "owner, add_member member=@alice",
    "stranger, cancel_job job_id=j"
  })
  void whatTheLogAloneDecidesIsCertain(String author, String actions) {
    assertThat(isCertain(author, actions)).isTrue();
  }

  @ParameterizedTest
  @CsvSource({
    "service, tick",
    "service, cancel_job job_id=j",
    // Another instance may trust this key as the service's.
    "stranger, tick",
    "stranger, expire_work job_id=j attempt=1",
    "owner, create_group name=test",
    "owner, upgrade_group",
    // It is refused without an entry, which another release might not do.
    "owner, claim_next kinds=k count=1 lease_duration_ms=1 spare=true"
  })
  void whatAnotherInstanceCouldDecideOtherwiseWaitsForTheCommit_andSoDoesWhatFollows(
      String author, String actions) {
    assertThat(isCertain(author, actions)).isFalse();
    assertThat(isCertain("owner", "schedule_job job_id=a kind=k")).isFalse();

    certainty.committed();

    assertThat(isCertain("owner", "schedule_job job_id=b kind=k")).isTrue();
  }

  @Test
  void doubtAboutOneGroupHoldsUpNoOther() {
    certainty.doubt("another");

    assertThat(isCertain("owner", "schedule_job job_id=j kind=k")).isTrue();
  }

  private boolean isCertain(String author, String actions) {
    VerifiedOp op = rig.sign(author, rig.draft(actions));
    return certainty.isCertain(op, author.equals("service"), rig.publish(op));
  }
}
