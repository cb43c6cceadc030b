package io.muster.rules.internal.roster;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.JobPage;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.rig.CountingStore;
import io.muster.rules.internal.rig.Rig;
import io.muster.rules.internal.step.Bounds;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Turns and ordered keys with many jobs and many keys. */
class KeyScaleTest {
  private static final String CLAIM = "claim_next kinds=k lease_duration_ms=1h count=";

  private final CountingStore store = new CountingStore();

  @ParameterizedTest(name = "behind jobs with key \"{0}\"")
  @ValueSource(strings = {"many", ""})
  void tenJobsOfOneKeyStartAmongTheFirst20(String other) {
    Rig rig = new Rig(store).found("");
    rig.givenEach("owner", 20_000, "schedule_job job_id=many# kind=k key=" + other);
    rig.givenEach("owner", 10, "schedule_job job_id=few# kind=k key=few");
    rig.given("owner", "set_limit limit.name=k limit.fair=true");

    assertThat(granted(rig, 20)).filteredOn(id -> id.startsWith("few")).hasSize(10);
  }

  @Test
  void aTurnCostsAboutTheSameAmongAHundredTimesTheKeys() {
    assertThat(costOfTurns(5_000)).isLessThan(costOfTurns(50) * 3 / 2);
  }

  @Test
  void keysThatWereQueuedBeforeAnUpgradeTakeTurnsAfterIt_andAllAreListed() {
    Rig rig = new Rig(store, RulesVersion.V1).found("");
    rig.givenEach("owner", 3, "schedule_job job_id=a# kind=k key=a");
    rig.givenEach("owner", 2, "schedule_job job_id=b# kind=k key=b");
    rig.given("owner", "upgrade_group");
    rig.given("owner", "schedule_job job_id=c0 kind=k key=c; schedule_job job_id=none kind=k");
    rig.given("owner", "set_limit limit.name=k limit.fair=true");

    List<String> listed = new ArrayList<>();
    String token = "";
    do {
      JobPage page = rig.view().listings().pending("k", "", new Pager(token, 2));
      page.getJobsList().forEach(job -> listed.add(job.getJobId()));
      token = page.getNextPageToken();
    } while (!token.isEmpty());

    assertThat(listed).containsExactly("a0", "a1", "a2", "b0", "b1", "c0", "none");
    assertThat(granted(rig, 9)).containsExactly("a0", "b0", "c0", "none", "a1", "b1", "a2");
  }

  @Test
  void aLongLineIsFreedInBoundedSteps() {
    Rig rig = new Rig(store).found("");
    rig.given("owner", "set_limit limit.scope=KEY limit.name=a limit.ordered=true");
    rig.givenEach("owner", 3_000, "schedule_job job_id=j# kind=k key=a");

    List<Step> steps =
        new ArrayList<>(List.of(rig.send("owner", "set_limit limit.scope=KEY limit.name=a")));
    steps.addAll(rig.pass(1_000));

    assertThat(steps).allMatch(step -> step.jobs().size() <= Bounds.STEP_WORK);
    assertThat(granted(rig, 3_000)).hasSize(3_000).startsWith("j0", "j1");
  }

  private static long costOfTurns(int keys) {
    CountingStore counted = new CountingStore();
    Rig rig = new Rig(counted).found("");
    rig.given("owner", "set_limit limit.name=k limit.fair=true");
    rig.givenEach("owner", keys, "schedule_job job_id=first# kind=k key=key#");
    rig.givenEach("owner", keys, "schedule_job job_id=second# kind=k key=key#");
    return counted.costOf(() -> granted(rig, 40));
  }

  private static List<String> granted(Rig rig, int count) {
    return Rig.jobs(rig.send("owner", CLAIM + count), JobChange.Cause.GRANTED).stream()
        .map(Job::getJobId)
        .toList();
  }
}
