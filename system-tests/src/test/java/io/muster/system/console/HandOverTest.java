package io.muster.system.console;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.cli.Shell;
import io.muster.client.JobRequest;
import io.muster.client.Rights;
import io.muster.ops.SigningKey;
import io.muster.proto.Delegation;
import io.muster.proto.KeyListing;
import io.muster.proto.Settings;
import io.muster.testkit.TestService;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

/** How a browser comes by its key and its delegation, and how it loses them. */
class HandOverTest extends InBrowser {
  @Test
  void theKeyCannotBeRead_outlivesAReload_andEndsWithSigningOut() {
    try (Crew crew = new Crew(service, "key")) {
      String link = lend(crew, "--can", "retry").text();
      String secret = link.substring(link.indexOf("&pair=") + "&pair=".length());
      assertThat(
              browser.strings(
                  "[location.href, JSON.stringify([localStorage, sessionStorage]), ...performance.getEntriesByType('resource').map(it => it.name)]"))
          .anyMatch(text -> text.contains("/pairing"))
          .noneMatch(text -> text.contains(secret));
      assertThat(
              browser.run(
                  """
              return import('./acting/keystore.js')
                .then(({findKey}) => findKey(sessionStorage['muster.token.v1']))
                .then(({privateKey}) => crypto.subtle.exportKey('pkcs8', privateKey).catch(e => e.name));
              """))
          .isEqualTo("InvalidAccessError");

      browser.open(service.url());
      browser.sees("#standing", "May retry");
      browser.open(crew.link());
      browser.sees("#standing", "Read-only");
      browser.open(link);
      browser.sees("#standing", "May retry");

      // Signing out of a later, plain link ends the delegation too.
      browser.open(crew.link());
      browser.sees("#standing", "Read-only");
      browser.find("#sign-out").click();
      await()
          .atMost(Browser.PATIENCE)
          .until(() -> delegation(crew).getState() == Delegation.State.REVOKED);
      browser.open(link);
      browser.sees(".banner.standing", "can only read", "--can=pause,retry,cancel");
      assertThat(crew.owner.queries().rows("delegation/")).hasSize(1);
    }
  }

  @Test
  void aBrowserThatIsLentReadingSeesOnlyThoseKinds_untilItIsRevoked() {
    try (Crew crew = new Crew(service, "lent reading")) {
      crew.submit(JobRequest.of("mail.send", ""));
      crew.submit(JobRequest.of("payroll", ""));
      lend(crew, "--can", "read,cancel", "--kinds", "mail.*");
      browser.sees("main", "1 job of 1 kind");
      browser.open(service.url());
      browser.sees("#standing", "cancel", "on mail.*");
      assertThat(browser.texts("main").get(0)).contains("mail.send").doesNotContain("payroll");

      crew.owner.admin().revoke(delegation(crew).getDelegationId());
      browser.sees(".sign-in", "revoked", "muster console --can");
    }
  }

  @Test
  void aDelegationThatHasEndedSaysWhatToRun() throws IOException {
    try (Crew crew = new Crew(service, "ended")) {
      crew.submit(JobRequest.of("mail.send", "").id("j"));
      SigningKey bob = SigningKey.generate();
      String token = crew.owner.admin().delegate(bob.did(), Rights.producer(), Duration.ofHours(1));
      crew.connect(bob).admin().join(token);
      String[] asBob = {"--can", "cancel", "--as", Crew.keyFile(home, bob), "--from", token};
      lend(crew, asBob);
      browser.go("job", "j");
      browser.click(".why button", "Cancel");
      browser.sees(".why", "Cancelled");

      String advice = lend(crew, "--can", "retry", "--kinds", "mail.*").err();
      browser.go("job", "j");
      browser.sees(".why .act", "Retry");
      crew.owner.admin().revoke(advice.replaceAll("(?s).*'muster revoke (\\w+)'.*", "$1"));
      browser.sees(
          ".banner.standing", "was revoked", "muster console --can=retry --kinds='mail.*'");
      browser.sees(".why code", "muster retry");
      browser.counts(".act", 0);
      browser.photograph("revoked");

      try (Shell.Running command = crew.muster(home, "console", "--can", "retry", "--for", "3s")) {
        browser.open(Crew.linkOf(command));
        browser.sees(".sign-in", "has expired", "muster console --can");
      }
    }
  }

  @Test
  void anAllowListAdmitsTheFirstBrowserOnceItIsListed_andASecondGetsNothing() {
    try (Crew crew = new Crew(service, "listed")) {
      crew.owner.admin().updateSettings(Settings.newBuilder().setAllowListOnly(true).build());
      try (Shell.Running command = crew.muster(home, "console", "--can", "retry")) {
        browser.open(Crew.linkOf(command));
        browser.sees(".banner.standing", "allow list");
        String did = delegation(crew).getAudience();
        assertThat(command.err()).contains("muster group allow " + did);
        // Another origin has storage of its own, as another browser has.
        browser.open(Crew.linkOf(command).replace("127.0.0.1", "localhost"));
        browser.sees(".banner.standing", "Another browser opened this link first");
        browser.open(Crew.linkOf(command));
        browser.sees(".banner.standing", "allow list");
        crew.owner.admin().listKey(did, KeyListing.List.ALLOWED);
        browser.click(".banner button", "Try again");
        browser.sees("#standing", "May retry");
        command.awaitExit().ok();
      }
    }
  }

  @Test
  void aPageThatCannotSignSaysWhy_andLeavesTheLinkUnused() throws IOException {
    try (Crew crew = new Crew(service, "plain-http");
        Shell.Running command = crew.muster(home, "console", "--can", "retry")) {
      String link = Crew.linkOf(command);
      browser.open(link.replace("127.0.0.1", Browser.INSECURE_HOST));
      browser.sees(".banner.standing", "can only read", "HTTPS", "ssh -L");
      browser.sees("h1", "Overview");
      browser.photograph("insecure");
      browser.open(link.substring(0, link.length() - 5));
      browser.sees(".banner.standing", "damaged");

      browser.open(link);
      command.awaitExit().ok();
    }
  }

  @Test
  void theCommandAndTheBrowserMeetThroughAnyInstance() {
    try (Crew crew = new Crew(service, "two");
        TestService other = service.startAnother()) {
      for (List<TestService> ends : List.of(List.of(service, other), List.of(other, service))) {
        try (Shell.Running command =
            crew.muster(home, "console", "--can", "retry", "--server", ends.get(0).url())) {
          browser.open(Crew.linkOf(command).replace(ends.get(0).url(), ends.get(1).url()));
          browser.sees("#standing", "May retry");
          command.awaitExit().ok();
        }
      }
      browser.open("about:blank");
    }
  }

  private static Delegation delegation(Crew crew) {
    return crew.owner.queries().rows("delegation/").findFirst().orElseThrow().getDelegation();
  }
}
