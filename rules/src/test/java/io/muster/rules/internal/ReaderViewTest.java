package io.muster.rules.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.Job;
import io.muster.proto.JobPage;
import io.muster.proto.TaskRow;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.paging.PlainTokens;
import io.muster.rules.internal.rig.Rig;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a narrowed key is told, and what it must still be told. */
class ReaderViewTest {
  private final Rig rig = new Rig(new MemoryStore()).found("").admit("read:gpu.,claim:gpu.", "gpu");

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5})
  void pagesHoldEachVisibleJobOnceWhereverTheScansStop(int seed) {
    Random random = new Random(seed);
    List<String> visible = new ArrayList<>();
    for (int i = 0; i < 40; i++) {
      String kind = List.of("cpu", "gpu.a", "gpu.b", "tpu").get(random.nextInt(4));
      rig.given("owner", "schedule_job job_id=j" + i + " kind=" + kind + " key=k" + i % 3);
      if (kind.startsWith("gpu.")) visible.add("j" + i);
    }

    assertThat(listed(pager -> seenBy("gpu").listings().pending("*", "", pager), random))
        .containsExactlyInAnyOrderElementsOf(visible);
    rig.given("owner", "claim_next kinds=* count=40 lease_duration_ms=1s");
    assertThat(listed(pager -> seenBy("gpu").listings().overdue(9_000, pager), random))
        .containsExactlyInAnyOrderElementsOf(visible);
  }

  @Test
  void hiddenOverdueJobsMakeNoFurtherPage() {
    rig.given("owner", "schedule_job job_id=a kind=gpu.a; schedule_job job_id=secret kind=cpu");
    rig.given("owner", "claim_next kinds=* count=2 lease_duration_ms=1s");

    JobPage page = seenBy("gpu").listings().overdue(9_000, new Pager("", 1));

    assertThat(page.getJobsList()).map(Job::getJobId).containsExactly("a");
    assertThat(page.getNextPageToken()).isEmpty();
  }

  @Test
  void visibleJobsThatAreFilteredOutDoNotCountAsHidden() {
    rig.given("owner", "route_kind kind=gpu.a route=@owner");
    rig.givenEach("owner", 5, "schedule_job job_id=j# kind=gpu.a");
    rig.given("owner", "schedule_job job_id=secret kind=tpu");
    Pager pager = new Pager("", 1, new PlainTokens(), 2);

    assertThat(seenBy("gpu").listings().pending("*", rig.names.did("gpu"), pager))
        .isEqualTo(JobPage.getDefaultInstance());
  }

  @Test
  void aSkippedTaskNamesTheFailedOneOnlyWithItsGraph() {
    rig.given("owner", "schedule_graph graph_id=whole tasks=a:gpu.a,b:gpu.b edges=a>b");
    rig.given("owner", "schedule_graph graph_id=mixed tasks=a:cpu,b:gpu.b edges=a>b");
    assertThat(why("whole/b")).isEqualTo("It waits for task \"a\".");
    assertThat(why("mixed/b")).isEqualTo("It waits for earlier tasks of its graph.");

    rig.given("owner", "claim_next kinds=* count=2 lease_duration_ms=1s");
    rig.given("owner", "fail_job job_id=whole/a attempt=1; fail_job job_id=mixed/a attempt=1");

    assertThat(why("whole/b")).isEqualTo("It was skipped because task \"a\" ended as failed.");
    assertThat(why("mixed/b")).isEqualTo("It was skipped because an earlier task did not succeed.");
  }

  @Test
  void aTasksHolderGetsTheResultOfAHiddenParent() {
    rig.given("owner", "schedule_graph graph_id=g tasks=a:cpu,b:gpu.b edges=a>b");
    rig.given("owner", "claim_next kinds=cpu count=1 lease_duration_ms=1s");
    rig.given("owner", "complete_job job_id=g/a attempt=1 result=made");
    assertThat(parents("g/b")).isEmpty();

    rig.given("gpu", "claim_next kinds=gpu.b count=1 lease_duration_ms=1s");

    assertThat(parents("g/b"))
        .map(row -> row.getJob().getResult().toStringUtf8())
        .containsExactly("made");
  }

  @Test
  void aWorkerIsSeenByReadersThatAreInAllItsContexts() {
    rig.admit("read", "reader").given("owner", "create_context name=vault");

    assertThat(workersSeenBy("owner")).containsExactly("owner", "gpu");
    assertThat(workersSeenBy("reader")).containsExactly("gpu");
    assertThat(workersSeenBy("gpu")).containsExactly("gpu");
  }

  @Test
  void aGuestsSponsorIsTheKeyThatAnAdminLetIn() {
    rig.token("a", "owner", "partner", "read", 60_000, "");
    rig.token("b", "partner", "laptop", "read", 60_000, "a");
    rig.token("c", "gpu", "phone", "read:gpu.", 60_000, "");
    rig.given("partner", "join tokens=$a");
    rig.given("laptop", "join tokens=$b");
    rig.given("phone", "join tokens=$c");

    assertThat(Stream.of("owner", "gpu", "partner", "laptop", "phone", "stranger"))
        .flatMap(name -> rig.view().sponsor(rig.names.did(name)).stream().toList())
        .isEqualTo(
            Stream.of("owner", "gpu", "partner", "partner", "gpu").map(rig.names::did).toList());
  }

  private static List<String> listed(Function<Pager, JobPage> listing, Random random) {
    List<String> ids = new ArrayList<>();
    String token = "";
    do {
      JobPage page =
          listing.apply(
              new Pager(token, 1 + random.nextInt(4), new PlainTokens(), 1 + random.nextInt(4)));
      page.getJobsList().forEach(job -> ids.add(job.getJobId()));
      token = page.getNextPageToken();
    } while (!token.isEmpty());
    return ids;
  }

  private List<String> workersSeenBy(String reader) {
    return Stream.of("owner", "gpu")
        .filter(name -> seenBy(reader).maySeeWorker(rig.names.did(name)))
        .toList();
  }

  private List<TaskRow> parents(String jobId) {
    return seenBy("gpu").listings().parents(jobId, new Pager("", 9)).getTasksList();
  }

  private String why(String jobId) {
    return seenBy("gpu").explain(jobId, rig.nowMs()).orElseThrow();
  }

  private ReaderView seenBy(String name) {
    GroupView view = rig.view();
    return view.seenBy(view.reader(rig.names.did(name), rig.nowMs()));
  }
}
