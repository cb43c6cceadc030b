package io.muster.system.graphs;

import io.muster.cli.Finished;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A user's folder with a graph file in it. */
record Project(Path folder) {
  private static final String GRAPH = "graph.yaml";

  static Project at(Path folder, String graph) {
    return new Project(folder).write(GRAPH, graph);
  }

  /** Returns the rows that a run printed, as in {@code a=COMPLETED b=CACHED}. */
  static String states(Finished run) {
    return run.rows().stream()
        .map(row -> row.get("name").getAsString() + "=" + row.get("state").getAsString())
        .collect(Collectors.joining(" "));
  }

  String graph() {
    return file(GRAPH).toString();
  }

  Path file(String path) {
    return folder.resolve(path);
  }

  Project write(String path, String text) {
    try {
      Files.createDirectories(file(path).getParent());
      Files.writeString(file(path), text);
      return this;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns the text of every file by its path. */
  Map<String, String> contents() throws IOException {
    Map<String, String> contents = new TreeMap<>();
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        contents.put(folder.relativize(file).toString(), Files.readString(file));
      }
    }
    return contents;
  }
}
