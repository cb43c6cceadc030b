package io.muster.system.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.graphs.internal.file.GraphFile;
import io.muster.system.Checkout;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A graph file in YAML or JSON. Every refusal must name the file. */
record GraphFileTarget(Path file) implements Target {
  private static final String JSON =
      """
      {"policy": "staged", "tasks": [
        {"name": "a", "run": "true", "inputs": ["src/**/*.c"], "outputs": ["a.o"], "env": {"X": "1"}},
        {"name": "b", "run": "true", "after": ["a"], "inputs": ["a.o"], "dir": "out"}]}
      """;

  @Override
  public List<byte[]> seeds() throws IOException {
    byte[] yaml = Files.readAllBytes(Checkout.file("examples/graphs/word-count/pipeline.yaml"));
    byte[] json = JSON.getBytes(UTF_8);
    return file.toString().endsWith(".json") ? List.of(json) : List.of(json, yaml);
  }

  @Override
  public boolean accepts(byte[] input) throws IOException {
    Files.write(file, input);
    try {
      return GraphFile.read(file).graph().size() > 0;
    } catch (IOException e) {
      assertThat(e).hasMessageStartingWith(file.toString());
      return false;
    }
  }
}
