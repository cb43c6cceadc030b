package io.muster.system.console;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Finished;
import io.muster.cli.Shell;
import io.muster.testkit.TestService;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.io.TempDir;

/** Gives all such tests one service and one browser. */
@Tag("full")
@ExtendWith(InBrowser.Shared.class)
abstract class InBrowser {
  static TestService service;
  static Browser browser;

  @TempDir Path home;

  /** JUnit closes what is in its root store after the last test, while the broker still runs. */
  static final class Shared implements BeforeAllCallback {
    @Override
    public void beforeAll(ExtensionContext context) {
      ExtensionContext.Store store =
          context.getRoot().getStore(ExtensionContext.Namespace.create(InBrowser.class));
      service =
          store.computeIfAbsent(TestService.class, type -> TestService.start(), TestService.class);
      browser = store.computeIfAbsent(Browser.class, type -> new Browser(), Browser.class);
    }
  }

  @AfterAll
  static void leaveTheBrowserAsItWas() {
    browser.open(service.url());
    browser.run("localStorage.clear(); sessionStorage.clear()");
    browser.prefer("light");
    browser.open("about:blank");
  }

  /** Every test also shows that no script failed, and that the content policy blocked nothing. */
  @AfterEach
  void nothingWentWrongUnseen() {
    assertThat(browser.complaints())
        .allMatch(line -> line.contains("/v1/groups/") && line.contains("Failed to load resource"));
  }

  /** Runs {@code muster console} with these options, and opens its link. */
  Finished lend(Crew crew, String... options) {
    String[] words = Stream.concat(Stream.of("console"), Stream.of(options)).toArray(String[]::new);
    try (Shell.Running command = crew.muster(home, words)) {
      browser.open(Crew.linkOf(command));
      browser.sees("#standing", "May");
      return command.awaitExit().ok();
    }
  }
}
