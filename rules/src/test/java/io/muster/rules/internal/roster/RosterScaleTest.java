package io.muster.rules.internal.roster;

import static io.muster.proto.JobChange.Cause.GRANTED;
import static io.muster.proto.JobChange.Cause.READY;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.Job;
import io.muster.proto.JobPage;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.rig.CountingStore;
import io.muster.rules.internal.rig.Rig;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What the roster costs and holds as it grows. Cost is counted in store operations. */
class RosterScaleTest {
  private static final String CLAIM = "claim_next kinds=wanted count=1 lease_duration_ms=1h";

  private final CountingStore store = new CountingStore();
  private final Rig rig = new Rig(store);

  @Test
  void aClaimCostsAboutTheSameAmongFortyThousandJobs() {
    assertThat(claimCost(40_000)).isLessThan(claimCost(1_000) * 3 / 2);
  }

  @Test
  @Tag("full")
  void aClaimCostsAboutTheSameAmongAMillionJobs() {
    assertThat(claimCost(1_000_000)).isLessThan(claimCost(1_000) * 3 / 2);
  }

  @Test
  void tenThousandJobsDueInOneMillisecondAllFireInBoundedSteps() {
    rig.found("").givenEach("owner", 10_000, "schedule_job job_id=j# kind=k run_at_ms=5000");

    assertThat(rig.pass(3_999)).isEmpty();
    List<List<Job>> fired = rig.pass(1).stream().map(step -> Rig.jobs(step, READY)).toList();

    assertThat(fired).allMatch(jobs -> jobs.size() <= 1_000);
    assertThat(fired.stream().flatMap(List::stream).map(Job::getJobId).collect(toSet()))
        .hasSize(10_000);
  }

  @Test
  void withConcurrencyThreeOnAKeyTwentyWorkersRunExactlyThree() {
    String[] workers = IntStream.range(0, 20).mapToObj(n -> "w" + n).toArray(String[]::new);
    List<Job> running = new ArrayList<>();
    rig.found("").admit("all", workers).listen(step -> running.addAll(Rig.jobs(step, GRANTED)));
    rig.given("owner", "set_limit limit.scope=KEY limit.name=tenant limit.concurrency=3");
    for (String worker : workers) rig.given(worker, CLAIM.replace("count=1", "count=5 wait_ms=1h"));
    rig.givenEach("owner", 100, "schedule_job job_id=j# kind=wanted key=tenant");
    Random random = new Random(1);

    for (int left = 100; left > 0; left--) {
      assertThat(running).hasSize(Math.min(3, left));
      Job job = running.remove(random.nextInt(running.size()));
      rig.given(
          rig.names.shorten(job.getClaimer()), "complete_job attempt=1 job_id=" + job.getJobId());
    }
    assertThat(running).isEmpty();
  }

  @Test
  void underSteadyLoadWithShortRetentionTheStoreStopsGrowing() {
    rig.found("settings.job_retention_ms=10s settings.op_retention_ms=10s");
    List<Long> sizes = new ArrayList<>();

    for (int second = 100; second < 300; second++) {
      String job = second + "-#";
      rig.givenEach("owner", 20, "schedule_job kind=k payload=x^600 key=" + job + " job_id=" + job);
      rig.given("owner", "claim_next kinds=k count=21 lease_duration_ms=5s wait_ms=1");
      rig.givenEach(
          "owner",
          20,
          "create_artifact type=t hash=h attempt=1 artifact_id=" + job + " source_job=" + job);
      rig.givenEach(
          "owner", 20, "complete_job attempt=1 result=y^600 cache_key=" + job + " job_id=" + job);
      rig.pass(1_000);
      if (second % 50 == 49) sizes.add(store.bytes());
    }

    assertThat(sizes).allSatisfy(size -> assertThat(size).isLessThan(sizes.get(0) * 102 / 100));
  }

  @Test
  void grantsOfLargePayloadsComeInBoundedStepsAndRecordsThatKafkaTakes() {
    rig.found("");
    for (int i = 0; i < 50; i++)
      rig.given("owner", "schedule_job kind=k payload=x^262144 job_id=j" + i);
    List<Step> steps = new ArrayList<>();
    rig.listen(steps::add);

    rig.given("owner", "claim_next kinds=k count=50 lease_duration_ms=1h wait_ms=1s");
    rig.pass(0);

    assertThat(steps)
        .hasSize(2)
        .flatMap(Step::events)
        .allMatch(it -> it.bytes().length < 1_000_000);
    assertThat(steps.stream().mapToInt(step -> Rig.jobs(step, GRANTED).size()).sum()).isEqualTo(50);
  }

  @Test
  void pagesOfPendingJobsListEachOnce() {
    rig.found("").givenEach("owner", 40, "schedule_job job_id=plain# kind=a.x priority=#");
    rig.givenEach("owner", 40, "schedule_job job_id=shared# kind=a.x key=k");
    rig.givenEach("owner", 40, "schedule_job job_id=own# kind=a.y key=k#");
    List<String> listed = new ArrayList<>();

    String token = "";
    do {
      JobPage page = rig.view().listings().pending("a.*", "", new Pager(token, 7));
      page.getJobsList().forEach(job -> listed.add(job.getJobId()));
      token = page.getNextPageToken();
    } while (!token.isEmpty());

    assertThat(listed).hasSize(120).doesNotHaveDuplicates();
  }

  /** Three quarters of the jobs are ahead of the wanted ones, and cannot be granted. */
  private static long claimCost(int waiting) {
    CountingStore store = new CountingStore();
    Rig rig = new Rig(store).found("");
    rig.given("owner", "set_limit limit.scope=KEY limit.name=busy limit.concurrency=1");
    rig.givenEach("owner", waiting / 4, "schedule_job job_id=limited# kind=wanted key=busy");
    rig.given("owner", CLAIM);
    rig.givenEach("owner", waiting / 4, "schedule_job job_id=other# kind=other");
    rig.givenEach("owner", waiting / 4, "schedule_job job_id=delayed# kind=wanted run_at_ms=9d");
    rig.givenEach("owner", waiting / 4, "schedule_job job_id=free# kind=wanted");

    return store.costOf(
        () ->
            assertThat(Rig.jobs(rig.given("owner", CLAIM), GRANTED))
                .map(Job::getJobId)
                .containsExactly("free0"));
  }
}
