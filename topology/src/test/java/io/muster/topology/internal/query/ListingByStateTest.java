package io.muster.topology.internal.query;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.KindQueue;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.listing.KindTally;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.rig.Churn;
import io.muster.rules.internal.rig.Rig;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The index from the step that changes a job to the listing that uses it. */
class ListingByStateTest {
  private static final List<String> STATES =
      List.of(
          "any",
          "pending",
          "ready",
          "delayed",
          "claimed",
          "completed",
          "failed",
          "cancelled",
          "ready,failed");

  private final IndexedGroup group = new IndexedGroup(RulesVersion.NEWEST);
  private final Rig rig = group.rig;

  /** By id, when each job was scheduled among all. */
  private final Map<String, Integer> scheduled = new HashMap<>();

  private int submissions;

  @BeforeEach
  void listen() {
    rig.listen(
        step ->
            Rig.jobs(step, JobChange.Cause.SCHEDULED)
                .forEach(job -> scheduled.put(job.getJobId(), submissions++)));
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void itListsWhatAWalkWouldThroughRestartsAndOlderReleases(long seed) {
    Churn churn = new Churn(rig, seed);
    Random random = new Random(seed);
    int indexed = 0;
    for (int i = 0; i < 300; i++) {
      churn.next();
      rig.send(
          "owner",
          "schedule_job job_id=job-%d kind=k1 run_at_ms=%d"
              .formatted(random.nextInt(600), rig.nowMs() + 900));
      if (random.nextInt(3) > 0) continue;
      boolean wasIndexed = group.hasIndexer() && indexed > 0 && group.stores.isIndexed();
      group.commit();
      if (wasIndexed) assertThat(group.stores.isIndexed()).as("it needed no new build").isTrue();
      if (!group.hasIndexer() || random.nextInt(10) == 0) group.restart(random.nextInt(3) > 0);
      if (random.nextBoolean()) group.punctuate();
      if (group.stores.isIndexed()) indexed++;
      assertListingsAreRight(
          STATES.get(i % STATES.size()), random.nextBoolean() ? "" : "job-" + random.nextInt(10));
    }
    assertThat(indexed).isGreaterThan(30);
  }

  @Test
  void aLargeGroupIsIndexedALittleAtATimeWhileItsJobsChange() {
    group.restart(false);
    rig.found("").givenEach("owner", 9_000, "schedule_job job_id=j# kind=k");
    group.commit();
    group.restart(true);
    int rounds = 0;
    for (; !group.stores.isIndexed() && rounds < 20; rounds++) {
      rig.givenEach("owner", 9, "cancel_job job_id=j1#" + rounds);
      group.punctuate();
    }
    assertThat(rounds).isBetween(4, 7);
    assertListingsAreRight("pending", "");
    assertListingsAreRight("cancelled", "");
    assertThat(group.list("owner", "state=pending", 1_000)).hasSizeGreaterThan(8_900);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "state=cancelled",
        "state=cancelled&order=newest",
        "order=newest",
        "since_ms=2000",
        "prefix=j1"
      })
  void aPageCostsTheSameAmongTenTimesTheOtherJobs(String query) {
    rig.found("").givenEach("owner", 100, "schedule_job job_id=j#0 kind=k; cancel_job job_id=j#0");
    rig.givenEach("owner", 1_000, "schedule_job job_id=x# kind=k");
    group.index();
    rig.givenEach("owner", 9_000, "schedule_job job_id=y# kind=k");
    rig.jump(1_000);
    rig.givenEach("owner", 10, "schedule_job job_id=z# kind=k");
    group.commit();

    group.reads = 0;
    Pager pager = new Pager("", 10);
    // Passing more than a few unwanted rows now ends the page early.
    pager.spend(Pager.SKIPPED_ROWS - 20);
    assertThat(group.scan("owner", query).jobs(pager).getJobsList()).hasSize(10);
    assertThat(group.reads).isLessThan(60);
  }

  @Test
  void theIndexIsNoPartOfTheRootHashOrOfASnapshot() {
    rig.found("").givenEach("owner", 100, "schedule_job job_id=j# kind=k");
    group.index();
    StoredState.Sum sum = new StoredState.Sum();
    group.stores.scan(sum::add);
    assertThat(sum.matches(group.stores.head())).isTrue();
  }

  private void assertListingsAreRight(String state, String prefix) {
    String query = "state=" + state + "&prefix=" + prefix;
    List<Job> all = group.walk();
    List<Job> wanted =
        new ArrayList<>(all.stream().filter(IndexedGroup.selection(query)::wants).toList());
    assertThat(group.list("owner", query, 37)).isEqualTo(wanted);
    if (!group.stores.isIndexed()) return;

    wanted.sort(Comparator.comparing(job -> scheduled.get(job.getJobId())));
    assertThat(group.list("owner", query + "&order=oldest", 150)).isEqualTo(wanted);
    Collections.reverse(wanted);
    assertThat(group.list("owner", query + "&order=newest", 150)).isEqualTo(wanted);

    KindTally tally = new KindTally();
    all.forEach(tally::add);
    assertThat(group.kinds("owner").counts(new Pager("", 100)).getKindsList())
        .isEqualTo(tally.rows());
    for (KindQueue queue : group.kinds("owner").queues(new Pager("", 100)).getQueuesList()) {
      assertThat(
              all.stream()
                  .filter(IndexedGroup.selection("state=ready&kind=" + queue.getKind())::wants)
                  .mapToLong(job -> Math.max(job.getCreatedAtMs(), job.getRunAtMs()))
                  .min())
          .hasValue(queue.getOldestReadyMs());
    }
  }
}
