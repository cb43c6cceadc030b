package io.muster.topology.internal.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.muster.proto.FailureCause;
import io.muster.proto.FailureCausePage;
import io.muster.proto.Job;
import io.muster.proto.JobPage;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.listing.CauseTally;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.paging.PlainTokens;
import io.muster.rules.internal.rig.Rig;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RosterScanTest {
  private final IndexedGroup group = new IndexedGroup(RulesVersion.NEWEST);
  private final Rig rig = group.rig.found("");

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          order=newest                       | later star a b c
          since_ms=2000                      | a star later
          since_ms=2000&order=id             | a later star
          since_ms=2001&order=newest         | ''
          key=eu.1                           | b
          key=eu.*                           | a b
          key=*                              | a b star
          key=e*                             | star
          error=TIMED                        | b c
          error=timed&key=eu.*&order=oldest  | b
          state=ready                        | a star
          state=Delayed,failed&order=oldest  | c b later
          state=pending&kind=mail.*&prefix=l | later
          """)
  void filtersCombine(String query, String ids) {
    rig.given("owner", "schedule_job job_id=c kind=k; schedule_job job_id=b kind=k key=eu.1");
    fail("k", "c:timed-out", "b:Timed-out");
    rig.jump(1_000);
    rig.given(
        "owner",
        "schedule_job job_id=a kind=mail.x key=eu.2; schedule_job job_id=star kind=k key=e*");
    rig.given("owner", "schedule_job job_id=later kind=mail.x run_at_ms=9000");
    group.index();
    assertThat(String.join(" ", ids(group.list("owner", query, 1)))).isEqualTo(ids);
  }

  @Test
  void aListingByAgeEndsWithTheJobsThatItsFirstPageCouldSee() {
    rig.givenEach("owner", 3, "schedule_job job_id=j# kind=k");
    group.index();
    List<String> seen = new ArrayList<>();
    String token = "";
    do {
      JobPage page = group.scan("owner", "order=oldest").jobs(new Pager(token, 1));
      seen.addAll(ids(page.getJobsList()));
      token = page.getNextPageToken();
      rig.givenEach("owner", 2, "schedule_job job_id=new#-" + seen.size() + " kind=k");
      group.commit();
    } while (!token.isEmpty() && seen.size() < 10);
    assertThat(seen).containsExactly("j0", "j1", "j2");
  }

  @ParameterizedTest
  @ValueSource(strings = {"oldest", "newest"})
  void commitsThatSplitPagesInMidScanHideNoJob(String order) {
    for (int i = 0; i < 300; i++)
      rig.givenEach("owner", 10, "schedule_job kind=k job_id=j" + i + "#");
    List<String> steady = IntStream.range(0, 300).mapToObj(i -> "j" + i + "0").toList();
    steady.forEach(id -> rig.given("owner", "cancel_job job_id=" + id));
    group.index();
    RosterScan scan = group.scan("owner", "state=cancelled&order=" + order);
    group.reads = 0;
    // Every page of the phase splits after the scan has read the page above it.
    Set<Integer> moments = new HashSet<>(Set.of(5));
    group.beforeRead =
        () -> {
          if (!moments.remove(group.reads)) return;
          rig.givenEach("owner", 300, "cancel_job job_id=j#5; cancel_job job_id=j#6");
          group.commit();
        };
    List<String> listed = ids(scan.jobs(new Pager("", 1_000)).getJobsList());
    assertThat(moments).isEmpty();
    assertThat(listed).containsAll(steady).doesNotHaveDuplicates();
  }

  @Test
  void failuresAddUpByCauseOverPagesAndEachCauseListsItsJobs() {
    rig.givenEach("owner", 4, "schedule_job job_id=j# kind=k");
    rig.given("owner", "schedule_job job_id=other kind=m");
    fail("k", "j0:port-25", "j1:disk-full", "j2:port-587", "j3:port-25");
    fail("m", "other:port-25");
    group.index();
    CauseTally tally = new CauseTally();
    int pages = 0;
    String token = "";
    do {
      FailureCausePage page = group.scan("owner", "state=failed").failures(new Pager(token, 1));
      page.getCausesList().forEach(tally::add);
      token = page.getNextPageToken();
      pages++;
    } while (!token.isEmpty());

    assertThat(pages).isEqualTo(4);
    assertThat(tally.rows())
        .extracting(
            FailureCause::getKind,
            FailureCause::getSummary,
            FailureCause::getCount,
            cause -> cause.getExample().getJobId())
        .containsExactly(
            tuple("k", "port-#", 3L, "j3"),
            tuple("m", "port-#", 1L, "other"),
            tuple("k", "disk-full", 1L, "j1"));
    assertThat(ids(group.list("owner", "cause=" + tally.rows().get(0).getCauseId(), 9)))
        .containsExactly("j0", "j2", "j3");
  }

  @Test
  void aPageOfFailuresReadsABoundedNumberOfJobs() {
    rig.givenEach("owner", 50, "schedule_job job_id=j# kind=k; cancel_job job_id=j#");
    group.index();
    Pager pager = new Pager("", 100);
    pager.spend(Pager.SKIPPED_ROWS - 20);
    FailureCausePage page = group.scan("owner", "state=cancelled").failures(pager);
    assertThat(page.getCausesList()).extracting(FailureCause::getCount).containsExactly(20L);
    assertThat(page.getNextPageToken()).isNotEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"state=cancelled", "error=cancelled", "key=acme", "prefix=secret", "kind=vault"})
  void whereANarrowedReadersPagesEndTellsNothingOfWhatTheHiddenJobsAre(String filter) {
    rig.admit("read:open", "alice");
    rig.givenEach(
        "owner", 30, "schedule_job job_id=secret# kind=vault key=acme; cancel_job job_id=secret#");
    group.index();
    String unmatched = "state=failed&error=x&key=x&prefix=x&kind=x";
    assertThat(pageEnds(filter)).hasSize(3).isEqualTo(pageEnds(unmatched));
  }

  @Test
  void aSearchOfErrorsDoesNotFindTheNameOfAHiddenTask() {
    rig.admit("read:open", "alice");
    rig.given("owner", "schedule_graph graph_id=g tasks=secret:vault,last:open edges=secret>last");
    fail("vault", "g/secret:boom");
    group.index();
    for (String order : List.of("id", "newest")) {
      assertThat(ids(group.list("owner", "error=secret&order=" + order, 9)))
          .containsExactly("g/last");
      assertThat(group.list("alice", "error=secret&order=" + order, 9)).isEmpty();
    }
    assertThat(group.scan("alice", "state=skipped").failures(new Pager("", 9)).toString())
        .contains("g/last")
        .doesNotContain("secret");
  }

  private List<String> pageEnds(String filter) {
    List<String> tokens = new ArrayList<>();
    String token = "";
    do {
      JobPage page =
          group
              .scan("alice", filter + "&order=newest")
              .jobs(new Pager(token, 9, new PlainTokens(), 10));
      assertThat(page.getJobsList()).isEmpty();
      token = page.getNextPageToken();
      tokens.add(token);
    } while (!token.isEmpty());
    return tokens;
  }

  /** Each failure is a job's id, a colon and its error. */
  private void fail(String kind, String... failures) {
    rig.given(
        "owner",
        "claim_next kinds=%s count=%d lease_duration_ms=1h".formatted(kind, failures.length));
    for (String failure : failures) {
      rig.given("owner", "fail_job attempt=1 job_id=" + failure.replace(":", " detail="));
    }
  }

  private static List<String> ids(List<Job> jobs) {
    return jobs.stream().map(Job::getJobId).toList();
  }
}
