package io.muster.graphs.internal.file;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.muster.graphs.internal.proto.TaskSpec;
import io.muster.proto.Graph;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GraphFileTest {
  private static final String YAML =
      """
      tasks:
        - name: b
          after: a
          run: |
            cat x
          inputs: [./x, "*.c"]
          env: {Z: é, A: 1.50}
        - {name: a, run: touch x, outputs: [x]}
      """;

  @TempDir Path folder;

  @Test
  void yamlAndJsonInAnyOrderAndEncodingAreOneGraph() throws IOException {
    String json =
        """
        {"edges": [{"to": "b", "from": "a"}],
        \t"tasks": [{"name": "a", "run": "touch x", "outputs": ["x"], "env": null},
        \t{"name": "b", "run": "cat x\\n", "inputs": ["*.c", "x"], "env": {"A": 1.50, "Z": "\\u00e9"}}]}
        """;
    var hash = read(YAML).graph().hash();

    assertThat(read("g.json", json.getBytes(UTF_8)).graph().hash()).isEqualTo(hash);
    assertThat(read("g.yaml", YAML.replace("\n", "\r\n").getBytes(UTF_16)).graph().hash())
        .isEqualTo(hash);
    assertThat(read("\uFEFF\n" + YAML + "\n\n").graph().hash()).isEqualTo(hash);
    assertThat(read(YAML.replace("1.50", "1.5")).graph().hash()).isNotEqualTo(hash);
  }

  @Test
  void keepsScalarsAsTyped() throws IOException {
    GraphFile file =
        read(
            "tasks: [{name: 007, run: true, env: {DEBUG: yes, PORT: 010, N: null, E: , T: 1:30}}]");

    assertThat(file.graph().task(0).getName()).isEqualTo("007");
    assertThat(file.specs().get(0).getRun()).isEqualTo("true");
    assertThat(file.specs().get(0).getEnvList())
        .extracting(variable -> variable.getName() + "=" + variable.getValue())
        .containsExactly("DEBUG=yes", "E=", "N=null", "PORT=010", "T=1:30");
  }

  @Test
  void takesAnchorsMergesKindsAndThePolicy() throws IOException {
    GraphFile file =
        read(
            """
            policy: staged
            x-base: &base {run: make, kind: gpu.build, dir: src/}
            tasks: [{<<: *base, name: a, run: make all}]
            """);

    assertThat(file.policy()).isEqualTo(Graph.Policy.STAGED);
    assertThat(file.graph().task(0).getKind()).isEqualTo("gpu.build");
    assertThat(file.specs())
        .containsExactly(
            TaskSpec.newBuilder().setVersion(1).setRun("make all").setDir("src").build());
  }

  /** Each case is the third line of a file whose second is the task "a", which writes "out". */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          - {name: a, run: x}                       | the task name "a" is repeated
          - {name: "", run: x}                      | a task has an empty name
          - {run: x}                                | a task has no "name"
          - {name: b}                               | a task has no "run"
          - {name: b, run: }                        | "run" is empty
          - {name: b, run: [x]}                     | "run" must be text
          - {name: b, run: ! grep x}                | YAML reads a leading "!" as a tag
          - {name: b, run: "\\0"}                   | "run" holds a NUL
          - {name: b, run: x, run: y}               | the key "run" is repeated
          - {name: b, run: x, needs: a}             | a task has the unknown key "needs"
          - {name: b, run: x, after: c}             | the edge "c" -> "b" names the unknown task "c"
          - {name: b, run: x, after: b}             | the edge "b" -> "b" is a self-loop
          - {name: b, run: x, after: [a, a]}        | the edge "a" -> "b" is repeated
          - {name: b, run: x, env: [A=1]}           | "env" must be a mapping
          - {name: b, run: x, env: {A=1}}           | "A=1" cannot name a variable
          - {name: b, run: x, kind: "gpu.*"}        | a kind is 1 to 255 bytes
          - {name: b, run: x, inputs: [*c]}         | the alias *c has no anchor
          - {name: b, run: x, inputs: ["[a"]}       | the glob "[a" is malformed
          - {name: b, run: x, inputs: [../up]}      | the path "../up" may leave the workspace
          - {name: b, run: x, outputs: [/abs]}      | the path "/abs" may leave the workspace
          - {name: b, run: x, dir: a/../..}         | the path "a/../.." may leave the workspace
          - {name: b, run: x, outputs: [.]}         | the output "." must name one file or folder
          - {name: b, run: x, outputs: ["*.o"]}     | the output "*.o" must name one file or folder
          - {name: b, run: x, outputs: [g.yaml]}    | the graph file cannot be an output
          - {name: b, run: x, outputs: [out/b]}     | the output "out/b" overlaps the output "out" of task "a"
          - {name: b, run: x, inputs: [out/*.o]}    | the input "out/*.o" is written by task "a"
          - {name: b, run: x, inputs: f, outputs: f} | the input "f" is also an output
          - just text                               | a task must be a mapping
          - name: b: c                              | not valid YAML
          edges: [{from: a}]                        | an edge has no "to"
          policy: fast                              | "policy" must be eager or staged
          version: 2                                | this Muster reads version 1
          --- {}                                    | a second document starts here
          """)
  void namesFileLineAndCause(String line, String cause) {
    assertThatThrownBy(() -> read("tasks:\n- {name: a, run: x, outputs: [out]}\n" + line))
        .hasMessageStartingWith(folder.resolve("g.yaml") + ":3: " + cause);
  }

  @Test
  void pointsAtTheEdgeThatClosesACycle() {
    String text =
        """
        tasks: [{name: a, run: x}, {name: b, run: x}]
        edges:
          - {from: b, to: a}
          - {from: a, to: b}
        """;
    assertThatThrownBy(() -> read(text))
        .hasMessageContaining(":3: the graph has a cycle: a -> b -> a");
  }

  @Test
  void refusesEmptyAndBrokenFiles() {
    assertThatThrownBy(() -> read("# nothing\n")).hasMessageContaining(":1: the file is empty");
    assertThatThrownBy(() -> read("tasks: []")).hasMessageContaining(":1: the graph has no tasks");
    assertThatThrownBy(() -> read("tasks:\n\u0007"))
        .hasMessageContaining(":2: YAML does not allow");
    assertThatThrownBy(() -> read("g.json", "{\"tasks\":\n[,]}".getBytes(UTF_8)))
        .hasMessageContaining(":2: not valid JSON");
  }

  @Test
  void refusesACommandTooLongToStart() {
    assertThatThrownBy(() -> read("tasks: [{name: a, run: " + "x".repeat(128 << 10) + "}]"))
        .hasMessageContaining("move the command into a script");
  }

  @Test
  void refusesOneTaskTooMany() {
    StringBuilder text = new StringBuilder("tasks:\n");
    for (int i = 0; i < 10_001; i++) text.append("- {name: t" + i + ", run: x}\n");

    assertThatThrownBy(() -> read(text.toString()))
        .hasMessageContaining(":10002: the graph has 10001 tasks and the limit is 10000");
  }

  @ParameterizedTest
  @CsvSource({"g.yaml", "g.json"})
  void refusesDeepNesting(String name) {
    String text = "{\"tasks\": " + "[".repeat(100_000) + "]".repeat(100_000) + "}";

    assertThatThrownBy(() -> read(name, text.getBytes(UTF_8)))
        .hasMessageContaining(":1: the file is nested more than 32 levels deep");
  }

  @Test
  void refusesAnAliasBomb() {
    StringBuilder text = new StringBuilder("x-0: &a0 [lol]\n");
    for (int i = 1; i < 30; i++) {
      text.append("x-" + i + ": &a" + i + " [" + ("*a" + (i - 1) + ",").repeat(10) + "]\n");
    }

    assertThatThrownBy(() -> read(text + "tasks: *a29"))
        .hasMessageContaining(":8: the file, with its aliases expanded, is over the limit");
  }

  @Test
  void dotKeepsNamesInsideLabels() throws IOException {
    String text = "tasks: [{name: 'a\"]; x \\', run: x}, {name: b, run: x, after: 'a\"]; x \\'}]";

    assertThat(Dot.of(read(text).graph()))
        .contains("t0 [label=\"a\\\"]; x \\\\\"];", "t1 [label=\"b\"];", "t0 -> t1;");
  }

  private GraphFile read(String yaml) throws IOException {
    return read("g.yaml", yaml.getBytes(UTF_8));
  }

  private GraphFile read(String name, byte[] bytes) throws IOException {
    return GraphFile.read(Files.write(folder.resolve(name), bytes));
  }

  @Test
  void takesTheVersionThePolicyAndKeysAsPeopleWriteThem() throws IOException {
    var hash = read("tasks: [{name: a, run: x}]").graph().hash();

    for (String version : List.of("1.0", "'1'", "v1", "1.0.0")) {
      GraphFile file = read("Version: " + version + "\npolicy: Staged\nTasks: [{Name: a, RUN: x}]");

      assertThat(file.policy()).isEqualTo(Graph.Policy.STAGED);
      assertThat(file.graph().hash()).isEqualTo(hash);
    }
    assertThatThrownBy(() -> read("tasks: [{name: a, run: x, Run: y}]"))
        .hasMessageContaining("repeated");
    assertThatThrownBy(() -> read("version: 1.1\ntasks: []"))
        .hasMessageContaining("reads version 1");
  }
}
