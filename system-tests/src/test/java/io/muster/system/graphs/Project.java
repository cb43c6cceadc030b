package io.muster.system.graphs;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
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

  /** Runs a shell script in the folder, as its user would. */
  @CanIgnoreReturnValue
  Project sh(String script) throws IOException {
    Process shell =
        new ProcessBuilder("/bin/sh", "-ec", script)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .start();
    String output = new String(shell.getInputStream().readAllBytes(), UTF_8);
    assertThat(shell.onExit().join().exitValue()).as("%s%n%s", script, output).isZero();
    return this;
  }

  /** Returns the type, mode and content of every file, folder and link by its path. */
  Map<String, String> tree() throws IOException {
    Map<String, String> tree = new TreeMap<>();
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.toList()) {
        String what = "%o ".formatted((int) Files.getAttribute(file, "unix:mode", NOFOLLOW_LINKS));
        if (Files.isSymbolicLink(file)) what += Files.readSymbolicLink(file);
        else if (Files.isRegularFile(file)) what += Files.readString(file, ISO_8859_1);
        tree.put(folder.relativize(file).toString(), what);
      }
    }
    return tree;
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
