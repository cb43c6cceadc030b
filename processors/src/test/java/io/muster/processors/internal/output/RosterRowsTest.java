package io.muster.processors.internal.output;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.Job;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.rig.Rig;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RosterRowsTest {
  private final Rig rig = new Rig(new MemoryStore()).found("settings.job_retention_ms=10s");
  private final RosterRows rows = new RosterRows();

  @BeforeEach
  void listen() {
    rig.listen(step -> rows.add(rig.groupId, step));
  }

  @Test
  void eachJobComesOnceAndTheOneThatChangedLastComesLast() {
    rig.given("owner", "schedule_job job_id=a kind=k; schedule_job job_id=b kind=k");
    rig.given("owner", "claim_next kinds=k count=1 lease_duration_ms=1m");
    assertThat(drain()).containsExactly("b: none to PENDING", "a: none to CLAIMED");

    rig.given("owner", "cancel_job job_id=b; complete_job job_id=a attempt=1");
    rig.given("owner", "retry_job job_id=b");
    assertThat(drain()).containsExactly("a: CLAIMED to COMPLETED", "b: PENDING to PENDING");
    assertThat(drain()).isEmpty();
  }

  @Test
  void anEvictedJobLeavesATombstoneUnlessItsIdIsUsedAgain() {
    rig.givenEach("owner", 2, "schedule_job job_id=j# kind=k; cancel_job job_id=j#");
    drain();

    rig.pass(20_000);
    rig.given("owner", "schedule_job job_id=j0 kind=k");

    assertThat(drain()).containsExactly("j1: CANCELLED to none", "j0: CANCELLED to PENDING");
  }

  private List<String> drain() {
    List<String> seen = new ArrayList<>();
    rows.drain(
        changes -> {
          for (RosterRows.Row row : changes.rows())
            seen.add(row.jobId() + ": " + state(row.before()) + " to " + state(row.after()));
        });
    return seen;
  }

  private static String state(Job job) {
    return job == null ? "none" : job.getState().name();
  }
}
