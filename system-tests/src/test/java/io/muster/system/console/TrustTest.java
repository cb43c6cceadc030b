package io.muster.system.console;

import static io.muster.system.console.Crew.LONG_LEASE;
import static io.muster.system.console.Crew.apply;
import static io.muster.system.console.Crew.claim;
import static io.muster.system.console.Crew.fail;
import static io.muster.system.console.Crew.progress;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.MusterProcess;
import io.muster.cli.internal.console.SignInLink;
import io.muster.client.GraphPlan;
import io.muster.client.JobRequest;
import io.muster.client.Rights;
import io.muster.ops.SigningKey;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What the console does with tokens, and with text from people it has no reason to trust. */
class TrustTest extends InBrowser {
  private static final String MARKUP =
      "\"'><img src=x onerror=alert(1)><script>alert(2)</script>&amp;#?%2F";

  @Test
  void markupStaysText() throws IOException {
    String kind = "<i>k</i>" + MARKUP;
    try (Crew crew = new Crew(service, "<b>group</b>")) {
      crew.owner.admin().createContext(MARKUP, true);
      crew.owner.admin().route(kind, crew.owner.did());
      crew.submit(JobRequest.of(kind, "payload" + MARKUP).id(MARKUP).key(MARKUP).context(MARKUP));
      apply(
          crew.owner,
          List.of(
              claim(kind, 1, LONG_LEASE),
              progress(MARKUP, 1, 5, "note" + MARKUP),
              fail(MARKUP, 1, "error" + MARKUP, false)));
      crew.owner
          .graphs()
          .submit("g" + MARKUP, GraphPlan.builder().task("<u>task</u>", kind, new byte[0]).build());

      browser.open(crew.link());
      showsAsText("body", "<b>group</b>", kind);
      browser.go("jobs");
      showsAsText("tbody", MARKUP, kind, "error" + MARKUP);
      browser.click("tbody a", MARKUP);
      showsAsText("main", "payload" + MARKUP, "error" + MARKUP, "note" + MARKUP);
      assertThat(browser.texts("h1")).containsExactly(MARKUP);
      browser.screenshot("markup");
      browser.go("graph", "g" + MARKUP);
      showsAsText(".task text", "<u>task</u>");
      browser.go("failures");
      showsAsText(".failure", kind, "error" + MARKUP);
      crew.owner.admin().pause(kind);
      browser.go("queues");
      showsAsText(".queue, .pauses", kind + " was paused");
      browser.go("members");
      showsAsText("[data-key=Contexts]", MARKUP);
      browser.go("rules");
      showsAsText("[data-key=Routes]", kind);
      browser.go("job", "<u>absent</u>");
      showsAsText("[role=alert]", "<u>absent</u>");
    }
  }

  @Test
  void theBrowserItselfRefusesToParseMarkup() {
    browser.open(service.url());
    Object outcome =
        browser.run("try { document.body.innerHTML = '<b>x</b>' } catch (e) { return e.name }");
    assertThat(outcome).isEqualTo("TypeError");
    assertThat(browser.complaints()).anyMatch(line -> line.contains("TrustedHTML"));
  }

  @Test
  void theTokenLeavesTheAddressAndIsInNoRequestsUrl() {
    try (Crew crew = new Crew(service, "token")) {
      String link = crew.link();
      String signature = link.substring(link.lastIndexOf('.') + 1);
      browser.open(link);
      browser.sees("h1", "Overview");

      assertThat(browser.run("return location.href")).isEqualTo(service.url() + "/console/#/");
      assertThat(browser.strings("performance.getEntriesByType('resource').map(it => it.name)"))
          .anyMatch(url -> url.contains("/activity"))
          .allMatch(url -> url.startsWith(service.url() + "/") && !url.contains(signature));
      browser.open(service.url());
      browser.find("#sign-out").click();
      browser.open(service.url());
      browser.sees("[role=alert]", "Sign in to Muster", "muster console");
    }
  }

  @Test
  void anExpiredTokenGetsAClearMessageAndANewLinkWorks() throws IOException {
    try (Crew crew = new Crew(service, "expired")) {
      browser.open(
          SignInLink.of(
              service.url(),
              service.founder(),
              crew.owner.groupId(),
              Instant.now().minusSeconds(60)));
      browser.sees("[role=alert]", "Your sign-in link has expired", "muster console");
      browser.screenshot("expired");
      browser.run("location.href = arguments[0]", crew.link());
      browser.sees("h1", "Overview");
    }
  }

  @Test
  void theLinkThatDevPrintsSignsIn() {
    String data = home.resolve("data").toString();
    try (MusterProcess dev =
        MusterProcess.start(home, "dev", "--data", data, "--port", "0", "--kafka-port", "0")) {
      dev.awaitLine("ready");
      browser.open(dev.awaitLine("console ").substring("console ".length()));
      browser.sees("body", "default", "you", "No jobs yet");
      browser.open("about:blank");
      dev.stop();
    }
  }

  @Test
  void aDamagedLinkIsCalledSo() {
    try (Crew crew = new Crew(service, "damaged")) {
      String link = crew.link();
      for (int lost : new int[] {4, 100}) {
        browser.open(link.substring(0, link.length() - lost));
        browser.sees("[role=alert]", "This sign-in link is not valid");
      }
    }
  }

  @Test
  void aMemberSeesOnlyItsKindsAndNothingOnceRemoved() {
    try (Crew crew = new Crew(service, "narrow")) {
      SigningKey guest = SigningKey.generate();
      crew.admit(guest, Rights.worker("open."));
      crew.submit(JobRequest.of("open.door", ""));
      crew.submit(JobRequest.of("secret.door", ""));
      browser.open(crew.link(guest));
      browser.sees("main", "open.door", "1 job of 1 kind");
      crew.owner.admin().removeMember(guest.did());
      browser.sees("[role=alert]", "Your key may not read this");
      assertThat(browser.texts("main").get(0)).doesNotContain("door");
    }
  }

  private static void showsAsText(String selector, String... texts) {
    browser.sees(selector, texts);
    assertThat(browser.texts("main img, body :is(script, b, i, u, [onerror])")).isEmpty();
  }
}
