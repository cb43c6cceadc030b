package io.muster.system.console;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.client.JobFilter;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Job;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.Keys;

/** Every page, over one busy group. It leaves screenshots in {@code target/console}. */
class PagesTest extends InBrowser {
  @AutoClose static Crew crew;

  @BeforeAll
  static void fill() throws IOException {
    crew = new Crew(service, "studio");
    Workshop.fill(crew);
  }

  @Test
  void theOverviewCountsJobsAndNamesWhatNeedsAttention() throws IOException {
    browser.open(crew.link());
    long completed = crew.owner.queries().jobs(Job.State.COMPLETED, "").count();
    String shown = String.format(Locale.ENGLISH, "%,d", completed);
    browser.sees(".tile[data-key=completed] strong", shown);
    browser.sees(
        ".concerns",
        "2 jobs will not run again",
        "model.train is routed to",
        "holds 2 ops",
        "export.* was paused by alice",
        "No worker serves model.train, which has 1 job ready");
    browser.sees(".tile[data-key=pending]", "1 delayed");
    browser.sees("[data-key='Jobs by kind']", "image.resize", "invoice.render in billing");
    browser.go("?last=1h");
    browser.sees(".tabs [aria-current]", "1 hour");
    browser.sees("[data-key=Throughput] .figure", shown + " succeeded, 4 attempts failed");
    browser.sees("[data-key='Waiting time'] .figure", "on average");
    photograph("overview");
  }

  @Test
  void jobsAreFilteredAndPaged() throws IOException {
    browser.open(crew.link());
    browser.go("jobs");
    browser.sees("tbody tr:first-child", Workshop.GRAPH);
    browser.go("jobs?order=id");
    browser.sees("tbody", "classifier-v7", "72% pass 2 of 2", "moov atom not found");
    photograph("jobs");
    browser.go("jobs?state=DELAYED");
    browser.eventually(
        "tbody tr",
        rows -> assertThat(rows).singleElement().asString().contains("reminder", "due in 3 h"));
    browser.go("jobs");
    browser.click("option", "Last 1 h");
    browser.sees("option[selected]", "Since");
    browser.find("[name=error]").sendKeys("MOOV", Keys.ENTER);
    browser.eventually(
        "tbody td:first-child", shown -> assertThat(shown).containsExactly("clip-03"));

    browser.go("jobs?state=COMPLETED");
    browser.sees(".tabs [aria-current]", "Completed");
    browser.find("[list=kinds]").sendKeys("mail.send", Keys.ENTER);
    List<String> ids =
        crew.owner
            .queries()
            .jobs(JobFilter.all().state(Job.State.COMPLETED).kind("mail.send").newestFirst())
            .map(Job::getJobId)
            .toList();
    browser.eventually(
        "tbody td:first-child", shown -> assertThat(shown).isEqualTo(ids.subList(0, 50)));
    browser.find("a[rel=next]").click();
    browser.eventually(
        "tbody td:first-child", shown -> assertThat(shown).isEqualTo(ids.subList(50, 100)));
    browser.find("input").sendKeys("mail-1310", Keys.ENTER);
    browser.counts("tbody tr", 10);
    browser.find(".tabs a[href*=FAILED]").click();
    browser.sees(".empty", "No jobs match");
  }

  @Test
  void queuesAndFailuresAreShownByKind() throws IOException {
    browser.open(crew.link());
    browser.go("queues?last=1h");
    browser.sees(".queue[data-key='mail.send']", "0 ready", "1 delayed");
    browser.sees(".queue[data-key='model.train']", "No worker", "The oldest has been due");
    assertThat(browser.texts(".queue[data-key='video.encode'] [data-key=Depth] title"))
        .last()
        .asString()
        .contains(" 6 at the end");
    assertThat(browser.texts(".queue[data-key='video.encode'] [data-key=Depth] title"))
        .first()
        .asString()
        .endsWith(" 0 at the end, 0 at most");
    browser.sees(".queue[data-key='video.encode'] [data-key=Depth]", "Peak 9");
    browser.sees(".queue[data-key='image.resize'] [data-key=Wait]", "Peak");
    browser.go("queues");
    browser.sees(".tabs [aria-current]", "5 min");
    photograph("queues");
    browser.go("failures");
    browser.sees(".failure", "moov atom not found", "a task of " + Workshop.SMALL_GRAPH);
    browser.find(".failure summary").click();
    photograph("failures");
    browser.find(".failure .amount").click();
    browser.counts("tbody tr", 1);
  }

  @Test
  void aJobTellsWhyItWaitsAndWhatBecameOfEachLease() throws IOException {
    browser.open(crew.link());
    browser.go("job", "classifier-v7");
    browser.sees(".why", "It is stalled", "which is not a member");
    browser.go("job", Workshop.RETRIED_JOB);
    browser.sees(
        ".timeline", "Lease expired", "Attempt 2 failed", "Attempt 3 leased", "last of 2 updates");
    browser.sees(".timeline [data-cause=EXPIRED] .proof", "service");
    assertThat(browser.texts(".timeline .cause")).containsExactly("OSError: the ledger is locked");
    browser.sees(".timeline [data-cause=GRANTED]", "runner-1 z6Mk…");
    photograph("job");
    browser.go("job", "reminder");
    browser.sees("dl", "Debounce namecart-9");
  }

  @Test
  void aGraphOf902TasksFitsTheScreenAndTracesATask() throws IOException {
    browser.open(crew.link());
    browser.go("graphs");
    browser.sees("tbody", "676 of 902", Workshop.SMALL_GRAPH, "ci/release.yaml");
    photograph("graphs");
    browser.go("graph", Workshop.GRAPH);
    browser.counts(".task", 902);
    browser.counts(".task.completed", 676);
    browser.counts(".task.claimed", 32);
    List<String> corners =
        browser.strings(
            "[...document.querySelectorAll('.task')].map(it => it.getBoundingClientRect()).filter(box => box.width >= 12 && box.right < innerWidth && box.bottom < innerHeight).map(box => [box.x, box.y].join())");
    assertThat(corners).hasSize(902).doesNotHaveDuplicates();
    photograph("graph-large");
    browser.find("input").sendKeys("merge_ID0000026", Keys.ENTER);
    browser.sees(".graph header", "individuals_merge_ID0000026", "needs 25 tasks, feeds 14");
    browser.counts(".task.related", 25 + 14);
    photograph("graph-traced");
  }

  @Test
  void aSmallGraphIsLabelledAndWalkedByKeyboard() throws IOException {
    browser.open(crew.link());
    browser.go("graph", Workshop.SMALL_GRAPH);
    browser.sees(".task.failed text", "build-windows");
    browser.sees(".task.skipped text", "test-windows", "publish");
    assertThat(
            browser.run(
                "const it = document.querySelector('.graph .scroll'); return it.scrollWidth - it.clientWidth"))
        .isEqualTo(0L);
    assertThat(browser.texts("[data-key='Order of running'] a"))
        .containsExactly("checkout", "build-linux", "build-macos", "build-windows");
    photograph("graph-small");
    browser.press(Keys.TAB, Keys.TAB, Keys.TAB, Keys.ARROW_DOWN);
    browser.sees(".task.selected", "checkout");
    browser.press(Keys.ARROW_DOWN, Keys.ARROW_DOWN, Keys.ARROW_DOWN, Keys.ENTER);
    browser.sees(".why", "It was skipped because");
  }

  @Test
  void theGroupsOwnStateIsShown() throws IOException {
    browser.open(crew.link());
    browser.go("workers");
    browser.counts("tbody .key", 2);
    browser.sees("tbody", "gpu-box", "video.encode");
    photograph("workers");
    browser.go("members");
    browser.sees(".tree ul ul", "video.hd.*", "Active", "Revoked");
    browser.sees("main", "Owner", "Admin", "billing", "Open to members", "Blocked");
    photograph("members");
    browser.go("rules");
    browser.sees(
        "main",
        "Stalled",
        "6,000 in 1 min",
        "100,000 in 1 h",
        "keys take turns",
        "weight 3",
        "a failure holds the key",
        "30 2 * * * Europe/Berlin");
    photograph("rules");
    browser.go("buffer");
    browser.sees("tbody", "Not applied", "Waiting too");
    photograph("buffer");
  }

  @Test
  void theAuditPageShowsTheSignedCheckpoint() throws IOException {
    browser.open(crew.link());
    browser.go("audit");
    browser.sees("h1", "Audit");
    browser.eventually(
        "dl",
        shown ->
            assertThat(shown.get(0))
                .contains(
                    Hex.of(crew.owner.queries().state().getChainHead()),
                    Hex.of(crew.owner.queries().state().getRootHash())));
    assertThat(browser.find("dl .key").getDomAttribute("title"))
        .isEqualTo(service.serviceKey().did());
    photograph("audit");
  }

  private static void photograph(String name) throws IOException {
    browser.prefer("dark");
    browser.screenshot(name + "-dark");
    browser.prefer("light");
    browser.photograph(name);
  }
}
