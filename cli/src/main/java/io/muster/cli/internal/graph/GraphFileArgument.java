package io.muster.cli.internal.graph;

import io.muster.cli.internal.failure.CommandException;
import io.muster.graphs.internal.file.GraphFile;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Parameters;

/** The graph file that a command names. */
final class GraphFileArgument {
  @Parameters(
      paramLabel = "GRAPH",
      description = "A graph file: YAML, or JSON if it ends in .json.")
  Path path = Path.of("");

  GraphFile read() {
    try {
      return GraphFile.read(path);
    } catch (IOException e) {
      throw CommandException.badInput(e);
    }
  }
}
