package io.muster.system.console;

import static io.muster.system.console.Crew.LONG_LEASE;
import static io.muster.system.console.Crew.apply;
import static io.muster.system.console.Crew.claim;
import static io.muster.system.console.Crew.fail;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.client.GraphPlan;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Rights;
import io.muster.ops.SigningKey;
import io.muster.proto.Capability.Ability;
import io.muster.proto.Job;
import io.muster.proto.Limit;
import io.muster.proto.Pause;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.Keys;

/** What the buttons do, and that they appear only for what would be accepted. */
class ActingTest extends InBrowser {
  private static final String ALL = "pause,schedule";

  @Test
  void aJobIsCancelledRetriedAndSkipped() throws IOException {
    try (Crew crew = new Crew(service, "one")) {
      crew.owner
          .admin()
          .setLimit(
              Limit.newBuilder()
                  .setScope(Limit.Scope.KEY)
                  .setName("acct")
                  .setOrdered(true)
                  .build());
      String id = "é 1/#?";
      crew.submit(JobRequest.of("k", "").id(id).key("acct"));
      lend(crew, "--can", ALL);
      browser.go("job", id);
      browser.click(".why button", "Cancel");
      browser.sees(".why", "Cancelled", "via you");
      browser.click(".why button", "Retry");
      browser.sees(".why", "Pending");

      crew.submit(JobRequest.of("k", "").id("next").key("acct"));
      apply(crew.owner, List.of(claim("k", 1, LONG_LEASE), fail(id, 1, "no", false)));
      browser.go("");
      browser.sees(".concerns", "The jobs of key acct wait until " + id);
      browser.find("[aria-label='View: Key held up']").click();
      offers(".why", "Retry", "Skip");
      browser.photograph("job-holding");
      browser.click(".why button", "Skip");
      browser.sees(".timeline", "Passed over");
      offers(".why", "Retry");
      assertThat(crew.job("next").getHold()).isEqualTo(Job.Hold.NOT_HELD);

      apply(crew.owner, List.of(claim("k", 1, LONG_LEASE), fail("next", 1, "no", false)));
      browser.go("jobs?holds_key=true");
      browser.click("button", "Skip 1…");
      browser.click("#progress button", "Yes, skip 1 job");
      browser.sees("#progress", "1 job skipped");
      assertThat(crew.job("next").getHoldsKey()).isFalse();
    }
  }

  @Test
  void aBulkActionTakesWhatItCountedAndCanBeStopped() throws IOException {
    try (Crew crew = new Crew(service, "many")) {
      for (int n = 0; n < 2_100; n++) crew.owner.submit(JobRequest.of("mail.a", "").id("m" + n));
      crew.submit(JobRequest.of("other", "").id("o"));
      lend(crew, "--can", "cancel", "--kinds", "mail.*");
      browser.go("jobs");
      browser.sees("tbody", "m2099");
      offers(".heading");

      browser.go("jobs?state=READY");
      browser.click("button", "Cancel 2,101…");
      browser.sees("#progress", "Cancel 2,100 jobs?", "1 job that this browser may not change");
      // In one script, so that it stops while the first op is under way.
      browser.run(
          "for (const it of ['.primary', '[data-key=Stop]']) document.querySelector('#progress ' + it).click()");
      browser.sees("#progress", "Stopped, with 1,000 jobs cancelled");
      assertThat(crew.job("m1100").getState()).isEqualTo(Job.State.CANCELLED);
      assertThat(crew.job("m1099").getState()).isEqualTo(Job.State.PENDING);
      browser.photograph("jobs-stopped");

      browser.click("button", "Cancel 1,101…");
      browser.sees("#progress", "Cancel 1,100 jobs?");
      apply(crew.owner, claim("mail.a", 1, LONG_LEASE));
      crew.submit(JobRequest.of("mail.a", "").id("late"));
      browser.click("#progress button", "Yes, cancel 1,100 jobs");
      browser.sees("#progress", "1,099 jobs cancelled", "1 had moved on");
      assertThat(Stream.of("m0", "late", "o").map(id -> crew.job(id).getState()))
          .containsExactly(Job.State.CLAIMED, Job.State.PENDING, Job.State.PENDING);
    }
  }

  @Test
  void aPauseCanHaveAnEnd_andARefusalShowsItsWords() throws IOException {
    try (Crew crew = new Crew(service, "pauses")) {
      crew.submit(JobRequest.of("mail.a", ""));
      crew.submit(JobRequest.of("other", ""));
      lend(crew, "--can", "pause", "--kinds", "mail.*");
      browser.go("queues");
      offers(".queue", "Pause mail.a");

      browser.find("#pause input").sendKeys("other", Keys.ENTER);
      browser.sees("#progress", "That did not work", "pause", "\"other\"");
      browser.photograph("refused");
      browser.find("#pause input").clear();
      browser.click("#pause option", "for 30 min");
      browser.find("#pause input").sendKeys("mail.*", Keys.ENTER);
      offers(".queue", "Resume mail.*");
      Pause pause = crew.owner.queries().rows("pause/").findFirst().orElseThrow().getPause();
      assertThat(pause.getUntilMs() - pause.getSinceMs()).isEqualTo(30 * 60_000);

      browser.go("");
      browser.click(".concerns button", "Resume mail.*");
      browser.sees("#progress", "Resumed mail.*");
      assertThat(crew.owner.queries().rows("pause/")).isEmpty();
    }
  }

  @Test
  void aScheduleIsRunPausedAndResumed() throws IOException {
    try (Crew crew = new Crew(service, "cron")) {
      crew.muster(home, "schedule", "set", "yearly", "k", "--cron", "@yearly", "--overlap", "skip")
          .awaitExit()
          .ok();
      lend(crew, "--can", ALL);
      browser.go("rules");
      browser.counts("[data-key=Schedules] time", 4);
      browser.photograph("rules-acting");
      browser.click("td button", "Run now");
      offers("td", "Pause");
      assertThat(crew.owner.queries().jobs())
          .extracting(Job::getScheduleId)
          .containsExactly("yearly");
      browser.click("td button", "Pause");
      browser.sees("[data-key=Schedules]", "Paused", "via you");
      browser.click("td button", "Resume");
      browser.counts("[data-key=Schedules] time", 4);
    }
  }

  @Test
  void aGraphIsRerunOnlyWhereThatWouldBeAccepted() {
    try (Crew crew = new Crew(service, "graphs")) {
      GraphPlan.Builder plan =
          GraphPlan.builder().task("a", "k", new byte[0]).task("b", "k", new byte[0]);
      crew.owner.graphs().submit("g", plan.build());
      apply(crew.owner, List.of(claim("k", 1, LONG_LEASE), fail("g/a", 1, "no", false)));
      crew.owner.graphs().submit("local", plan.reserved().file("ci/build.yaml").build()).cancel();
      lend(crew, "--can", ALL);

      browser.go("job", "g/a");
      browser.sees(".why", "Failed");
      browser.counts(".why :is(.act, .command)", 0);
      browser.go("graph", "g");
      browser.click("button", "Cancel the graph");
      browser.sees("h1", "Cancelled");
      browser.go("job", "g/a");
      browser.click(".why button", "Rerun the graph");
      browser.sees(".why", "Pending");

      for (List<String> page : List.of(List.of("graph", "local"), List.of("job", "local/a"))) {
        browser.go(page.get(0), page.get(1));
        browser.sees("h1", page.get(1));
        browser.sees(".advice", "run ci/build.yaml again");
        browser.counts("main :is(.act, .command)", 0);
      }
    }
  }

  @Test
  void aJobWhoseUniqueNameIsTakenIsNotOfferedForRetry() {
    try (Crew crew = new Crew(service, "unique")) {
      crew.submit(JobRequest.of("k", "").id("first").unique("shop-4"));
      Muster.await(crew.owner.cancel("first"));
      crew.submit(JobRequest.of("k", "").id("second").unique("shop-4"));
      lend(crew, "--can", "retry");
      browser.go("job", "first");
      browser.sees("main", "Unique nameshop-4", "cannot be retried while");
      browser.counts(".why :is(.act, .command)", 0);

      browser.go("jobs?state=CANCELLED");
      browser.click("button", "Retry 1…");
      browser.click("#progress button", "Yes, retry 1 job");
      browser.sees("#progress", "0 jobs retried", "1 refused", "second");

      Muster.await(crew.owner.cancel("second"));
      browser.go("job", "first");
      offers(".why", "Retry");
    }
  }

  @Test
  void theBrowserJoinsTheContextsThatItsLenderCanPutItIn() {
    try (Crew crew = new Crew(service, "contexts")) {
      SigningKey bob = SigningKey.generate();
      crew.admit(bob, Rights.producer());
      for (String context : List.of("open", "closed")) {
        crew.owner.admin().createContext(context, context.equals("open"));
        crew.owner.admin().joinContext(context, bob.did());
        crew.submit(JobRequest.of("k", "").id(context).context(context));
      }

      assertThat(lend(crew, "--can", "cancel", "--as", Crew.keyFile(home, bob)).err())
          .contains("cannot act in 1 context, such as \"closed\"");
      browser.go("job", "open");
      browser.click(".why button", "Cancel");
      browser.sees(".why", "Cancelled");
      browser.go("job", "closed");
      browser.sees(".why code", "muster cancel");
      offers(".why");

      lend(crew, "--can", "cancel");
      browser.go("job", "closed");
      browser.click(".why button", "Cancel");
      browser.sees(".why", "Cancelled");
    }
  }

  @Test
  void aGroupOnVersion1RetriesInBulk_andSaysWhyItCannotPause() {
    try (Crew crew = new Crew(service, "old", 1)) {
      crew.failJobs("k", "j", 3, "no");
      crew.muster(home, "console", "--can", "pause,retry")
          .awaitExit()
          .fails(1, "muster group upgrade", "--can schedule");
      lend(crew, "--can", "schedule");
      browser.go("failures");
      offers(".failure", "Retry 3…");
      browser.click("button", "Retry 3…");
      browser.click("#progress button", "Yes, retry 3 jobs");
      browser.sees("#progress", "3 jobs retried");
      browser.go("queues");
      browser.sees("[data-key=Pauses]", "version 1", "muster group upgrade");
      offers("main");
    }
  }

  @Test
  void aKeyThatOnlyReadsIsOfferedNoCommandThatItMayNotRun() {
    try (Crew crew = new Crew(service, "reader")) {
      SigningKey reader = SigningKey.generate();
      crew.admit(reader, List.of(Rights.of(Ability.READ, "k")));
      crew.failJobs("k", "j", 1, "no");
      crew.owner.admin().pause("k");
      browser.open(crew.link(reader));
      Map.of(
              "job?id=j0",
              "j0",
              "jobs?state=FAILED",
              "Jobs",
              "failures",
              "Failures",
              "queues",
              "Queues",
              "workers",
              "Workers",
              "members",
              "Members",
              "audit",
              "Audit")
          .forEach(
              (page, title) -> {
                browser.go(page);
                browser.sees("h1", title);
                assertThat(browser.texts(".act, .command, #standing button"))
                    .as(page)
                    .allMatch(text -> text.contains("--help"));
              });
    }
  }

  private static void offers(String within, String... labels) {
    browser.eventually(within + " .act", shown -> assertThat(shown).containsExactly(labels));
  }
}
