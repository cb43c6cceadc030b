package io.muster.system.console;

import static org.assertj.core.api.Assertions.assertThat;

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
        ".concerns", "2 jobs will not run again", "model.train is routed to", "holds 2 ops");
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
    browser.sees("tbody", "classifier-v7", "72% pass 2 of 2", "moov atom not found");
    photograph("jobs");
    browser.find("[list=kinds]").sendKeys("mail.send", Keys.ENTER);
    List<String> ids =
        crew.owner.queries().jobs(Job.State.COMPLETED, "mail.send").map(Job::getJobId).toList();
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
  void aJobTellsWhyItWaitsAndWhatBecameOfEachLease() throws IOException {
    browser.open(crew.link());
    browser.go("job", "classifier-v7");
    browser.sees(".why", "It is stalled", "which is not a member");
    browser.go("job", Workshop.RETRIED_JOB);
    browser.sees(
        ".timeline", "Lease expired", "Attempt 2 failed", "Attempt 3 leased", "last of 2 updates");
    browser.sees(".timeline [data-cause=EXPIRED] .proof", "service");
    photograph("job");
  }

  @Test
  void aGraphOf902TasksFitsTheScreenAndTracesATask() throws IOException {
    browser.open(crew.link());
    browser.go("graphs");
    browser.sees("tbody", "676 of 902", Workshop.SMALL_GRAPH);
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
    photograph("workers");
    browser.go("members");
    browser.sees(".tree ul ul", "video.hd.*", "Active", "Revoked");
    browser.sees("main", "Owner", "Admin", "billing", "Open to members", "Blocked");
    photograph("members");
    browser.go("rules");
    browser.sees("main", "Stalled", "6,000 in 1 min", "30 2 * * * Europe/Berlin");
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

  @Test
  void noPageOverflowsAPhone() throws IOException {
    browser.resize(390, 800);
    try {
      browser.open(crew.link());
      for (String page :
          List.of("Jobs", "Graphs", "Workers", "Members", "Rules", "Buffer", "Audit", "Overview")) {
        browser.go(page.equals("Overview") ? "" : page.toLowerCase(Locale.ROOT));
        browser.sees("h1", page);
        assertThat(browser.run("return document.documentElement.scrollWidth <= innerWidth"))
            .as(page)
            .isEqualTo(true);
      }
      browser.screenshot("phone");
    } finally {
      browser.resize(1280, 800);
    }
  }

  private static void photograph(String name) throws IOException {
    for (String scheme : List.of("dark", "light")) {
      browser.prefer(scheme);
      browser.screenshot(name + "-" + scheme);
    }
  }
}
