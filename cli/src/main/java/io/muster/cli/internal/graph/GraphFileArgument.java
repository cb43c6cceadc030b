package io.muster.cli.internal.graph;

import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.input.OddNames;
import io.muster.cli.internal.output.Output;
import io.muster.graphs.internal.file.GraphFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.IntStream;
import picocli.CommandLine.Parameters;

/** The graph file that a command names. */
final class GraphFileArgument {
  @Parameters(
      paramLabel = "GRAPH",
      description = "A graph file: YAML, or JSON if it ends in .json.")
  Path path = Path.of("");

  GraphFile read(Output out) {
    try {
      GraphFile file = GraphFile.read(path);
      IntStream.range(0, file.graph().size())
          .mapToObj(rank -> file.graph().task(rank).getKind())
          .distinct()
          .forEach(kind -> OddNames.ofKind(kind).ifPresent(words -> out.warn(path + ": " + words)));
      return file;
    } catch (IOException e) {
      throw CommandException.badInput(e);
    }
  }
}
