package io.muster.system.graphs;

import static io.muster.system.graphs.Project.states;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.MusterProcess;
import io.muster.cli.Shell;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands with no server set. */
class GraphCommandTest {
  @TempDir Path temp;

  @Test
  void checksHashesAndDrawsAFile() {
    Shell shell = new Shell(temp);
    String graph =
        Project.at(temp, "tasks: [{name: a, run: x}, {name: b, run: y, after: a}]").graph();

    assertThat(shell.run("graph", "check", graph).text()).isEqualTo("ok: 2 tasks, 1 edge");
    assertThat(shell.run("graph", "hash", graph).text()).matches("[0-9a-f]{64}");
    assertThat(shell.run("graph", "dot", graph).text()).startsWith("digraph").contains("t0 -> t1;");
    shell.run("run", graph, "--workers", "0").fails(2, "a fleet needs a server");
    shell.run("run", graph, "--policy", "fast").fails(2, "eager or staged");
  }

  @Test
  void aBadFileIsRefusedBeforeAnyServerStarts() {
    String graph = Project.at(temp, "tasks:\n- {name: a, run: x, after: b}").graph();

    new Shell(temp).run("run", graph).fails(2, graph + ":2: ", "unknown task \"b\"");
    assertThat(temp.resolve("embedded")).doesNotExist();
  }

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
