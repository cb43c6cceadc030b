package io.muster.system.graphs;

import static io.muster.system.graphs.Project.states;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.MusterProcess;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A run with no server set. */
class EmbeddedRunTest {
  @TempDir Path temp;

  @Test
  @Tag("full")
  void theEmbeddedServerKeepsItsCacheThroughAKill() throws Exception {
    Path home = Files.createDirectory(temp.resolve("home"));
    Project project =
        Project.at(
            temp.resolve("p"),
            """
            tasks:
              - {name: a, run: echo a > out, outputs: [out]}
              - {name: b, after: a, run: test -f started || (touch started; sleep 600)}
            """);
    try (MusterProcess first = MusterProcess.start(home, GraphTestBase.arguments(project))) {
      GraphTestBase.await().until(() -> Files.exists(project.file("started")));
      first.kill();
    }

    assertThat(states(MusterProcess.run(home, GraphTestBase.arguments(project)).ok()))
        .isEqualTo("a=CACHED b=COMPLETED");
  }
}
