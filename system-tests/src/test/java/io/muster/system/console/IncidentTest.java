package io.muster.system.console;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

/** A bad deploy is put right in five actions: five clicks, or five commands. */
class IncidentTest extends InBrowser {
  @Test
  void inTheBrowser() throws IOException {
    try (Crew crew = new Crew(service, "shop");
        BadDeploy deploy = new BadDeploy(crew)) {
      lend(crew, "--can", "pause,retry");
      browser.sees(".concerns", "5,005 jobs will not run again");
      browser.photograph("story-0-overview");

      browser.click(".concerns a", "View");
      browser.counts(".failure", 3);
      assertThat(browser.texts(".failure h2").get(0))
          .isEqualTo("LookupError: no template for customer #");
      browser.photograph("story-1-cause");

      browser.click(".failure button", "Pause mail.send");
      browser.sees(".banner.paused", "mail.send was paused by", "via alice");
      browser.photograph("story-2-paused");

      browser.click(".failure button", "Retry 5,000…");
      browser.sees("#progress", "Retry 5,000 jobs?");
      browser.photograph("story-3-confirm");

      browser.click("#progress button", "Yes, retry 5,000 jobs");
      browser.sees("#progress .bulk.completed", "5,000 jobs retried");
      browser.counts(".failure", 2);
      deploy.assertRetriedAndHeld();
      browser.photograph("story-4-retried");
      assertThat(crew.owner.queries().why("mail-7").orElseThrow())
          .contains("under a delegation from " + crew.owner.did());

      deploy.mend();
      browser.click(".banner.paused button", "Resume mail.send");
      deploy.awaitRecovery();

      browser.click("#progress button", "Close");
      browser.go("queues");
      browser.sees(".queue[data-key='mail.send']", "0 ready", "2 failed", "Pause mail.send");
      browser.photograph("story-5-resumed");
      browser.go("job", "mail-7");
      browser.sees(".timeline [data-cause=RETRIED]", "via alice", "under delegation");
      browser.photograph("story-6-job");
      assertThat(crew.muster(home, "audit", "job", "mail-7").awaitExit().text().lines())
          .filteredOn(line -> line.matches(".* (retried|kind paused|kind resumed)\\b.*"))
          .hasSize(3)
          .allMatch(line -> line.matches(".*delegation to .*, from alice.*"));
    }
  }

  @Test
  void onTheCommandLine() {
    try (Crew crew = new Crew(service, "shop-by-hand");
        BadDeploy deploy = new BadDeploy(crew)) {
      Function<String, String> run =
          line -> crew.muster(home, line.split(" ", -1)).awaitExit().text();

      String commonest = run.apply("jobs --causes").lines().toList().get(1);
      assertThat(commonest)
          .containsPattern("5000 +mail.send .* LookupError: no template for customer \\d+$");
      String cause = commonest.substring(0, commonest.indexOf(' '));
      assertThat(run.apply("pause mail.send")).contains("paused");
      assertThat(run.apply("retry --dry-run --cause " + cause)).contains("5000");
      assertThat(run.apply("retry --cause " + cause)).contains("5000");
      deploy.assertRetriedAndHeld();
      deploy.mend();
      assertThat(run.apply("resume mail.send")).contains("resumed");

      deploy.awaitRecovery();
    }
  }
}
