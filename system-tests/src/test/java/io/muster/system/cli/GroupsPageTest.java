package io.muster.system.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Shell;
import io.muster.system.Checkout;
import io.muster.testkit.TestService;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands on the page about groups work in the order in which it gives them. */
class GroupsPageTest {
  private static final Pattern COMMAND = Pattern.compile("(?:(\\w+)=\\$\\()?muster ([^)]*)\\)?");

  @TempDir Path home;

  @Test
  void everyCommandSucceeds() throws IOException {
    Shell shell = new Shell(home);
    shell.run("key", "new", "owner").ok();
    String owner = shell.run("key", "show", "owner").text();
    Map<String, String> variables = new HashMap<>();

    try (TestService service = TestService.start(Map.of("founders", owner))) {
      shell.run("key", "use", "owner").ok();
      shell.run("group", "create", "default", "--server", service.url()).ok();
      for (String line : Files.readAllLines(Checkout.file("docs/groups.md"))) {
        Matcher command = COMMAND.matcher(line);
        if (!command.matches()) continue;
        String[] words =
            Stream.of(command.group(2).replace("'", "").split(" ", -1))
                .map(word -> variables.getOrDefault(word, word))
                .toArray(String[]::new);
        String output = shell.run(words).text();
        if (command.group(1) != null) variables.put("$" + command.group(1), output);
      }

      assertThat(shell.run("member", "list").text())
          .contains(shell.run("key", "show", "owner-2").text())
          .doesNotContain(owner);
    }
  }
}
