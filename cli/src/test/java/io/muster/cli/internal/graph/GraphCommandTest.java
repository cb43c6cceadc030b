package io.muster.cli.internal.graph;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands with no server set. */
class GraphCommandTest {
  @TempDir Path temp;

  @Test
  void checksHashesAndDrawsAFile() throws IOException {
    Shell shell = new Shell(temp);
    String graph = write("tasks: [{name: a, run: x}, {name: b, run: y, after: a}]");

    assertThat(shell.run("graph", "check", graph).text()).isEqualTo("ok: 2 tasks, 1 edge");
    assertThat(shell.run("graph", "hash", graph).text()).matches("[0-9a-f]{64}");
    assertThat(shell.run("graph", "dot", graph).text()).startsWith("digraph").contains("t0 -> t1;");
    shell.run("run", graph, "--workers", "0").fails(2, "a fleet needs a server");
    shell.run("run", graph, "--policy", "fast").fails(2, "eager or staged");
  }

  @Test
  void aBadFileIsRefusedBeforeAnyServerStarts() throws IOException {
    String graph = write("tasks:\n- {name: a, run: x, after: b}");

    new Shell(temp).run("run", graph).fails(2, graph + ":2: ", "unknown task \"b\"");
    assertThat(temp.resolve("embedded")).doesNotExist();
  }

  private String write(String graph) throws IOException {
    return Files.writeString(temp.resolve("graph.yaml"), graph).toString();
  }
}
