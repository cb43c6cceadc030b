package io.muster.system.graphs;

import static io.muster.system.graphs.Project.states;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Finished;
import io.muster.cli.Shell;
import io.muster.client.Muster;
import io.muster.client.Rights;
import io.muster.graphs.internal.proto.TaskResult;
import java.io.IOException;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Whoever uses a result holds it to what its task declares. */
@Tag("full")
class UntrustedResultsTest extends GraphTestBase {
  private static final String GRAPH =
      """
      tasks:
        - {name: train, kind: gpu.train, run: "true", inputs: [data], outputs: [proj/model.bin]}
        - {name: use, after: train, run: cp -R proj out, inputs: [proj], outputs: [out]}
      """;
  private static final String TRAIN = "echo real > proj/model.bin";

  static Stream<String> beyondTheOutput() {
    return Stream.of(
        "proj/model.bin proj/deploy.sh",
        "proj/model.bin proj/MODEL.BIN",
        "proj/model.bin proj/model.bin/inside",
        "proj/model.bin proj/model.bin",
        "proj/model.bin/ proj/model.bin/../deploy.sh",
        "proj/model.bin/ proj/model.bin/a/ proj/model.bin/a/b proj/model.bin/a",
        "proj/model.bin/ proj/model.bin/" + "n".repeat(256),
        "proj/model.bin->deploy.sh",
        "proj/model.bin=>../secret",
        "proj/model.bin->..",
        "proj/model.bin->../../outside",
        "proj/model.bin/ proj/model.bin/a->b\0",
        "");
  }

  @ParameterizedTest
  @MethodSource("beyondTheOutput")
  void neitherTheNextTaskNorTheSubmitterTakesIt(String entries) throws IOException {
    refusedOnAFleet(new MadeUpResults(store()).of(entries));
  }

  @Test
  void aListInTheStoreIsHeldToTheSame() throws IOException {
    MadeUpResults results = new MadeUpResults(store());

    refusedOnAFleet(results.listed(results.of("proj/model.bin proj/deploy.sh")));
  }

  @ParameterizedTest
  @MethodSource("beyondTheOutput")
  void inTheCacheItIsAMiss(String entries) throws IOException {
    Project project = withCacheEntry(entries);

    assertThat(states(run(project).ok())).isEqualTo("a=COMPLETED");
    assertThat(project.contents())
        .containsOnlyKeys("graph.yaml", "proj/model.bin")
        .containsEntry("proj/model.bin", "real\n");
  }

  @Test
  void aLocalRunTakesOtherMembersEntriesUnlessToldToKeepToItsOwn() throws IOException {
    Project project = withCacheEntry("proj/model.bin");
    assertThat(states(run(project).ok())).isEqualTo("a=CACHED");

    assertThat(states(run(project, "--own-cache").ok())).isEqualTo("a=COMPLETED");
    assertThat(project.file("proj/model.bin")).hasContent("real");
    assertThat(states(run(project, "--own-cache").ok())).isEqualTo("a=CACHED");
    run(project, "--own-cache", "--workers", "0").fails(2, "--own-cache");
  }

  @Test
  void aLinkToAnInputIsWithinBoundsButASpecialModeIsNotPassedOn() throws IOException {
    TaskResult.Builder result =
        new MadeUpResults(store())
            .of("proj/model.bin/ proj/model.bin/tool proj/model.bin/data->../../data").toBuilder();
    result.getOutputsBuilder(1).setMode(06755);
    gpuWorker(result.build());
    Project project =
        project("p", GRAPH.replace("cp -R proj out", "touch out")).write("data", "data");

    try (Shell.Running worker = shell.start("worker", "--tasks")) {
      assertThat(run(project, "--workers", "0").exitCode()).as(worker.err()).isZero();
    }

    assertThat(project.file("proj/model.bin/data")).isSymbolicLink().hasContent("data");
    assertThat(project.tree().get("proj/model.bin/tool")).startsWith("100755 ");
  }

  private void refusedOnAFleet(TaskResult result) throws IOException {
    Muster gpu = gpuWorker(result);
    Project project =
        project("p", GRAPH).write("proj/deploy.sh", "mine").write("data", "").write("secret", "");
    Map<String, String> before = project.tree();

    try (Shell.Running worker = shell.start("worker", "--tasks")) {
      Finished run = run(project, "--workers", "0");

      assertThat(states(run)).as(run.err() + worker.err()).isEqualTo("train=COMPLETED use=FAILED");
      assertThat(run.exitCode()).isEqualTo(1);
      assertThat(run.err().lines().filter(line -> line.startsWith("muster: ")))
          .singleElement()
          .asString()
          .contains("\"train\"", gpu.did());
      assertThat(run.rows().get(1).getAsJsonObject("job").get("error").getAsString())
          .contains("\"train\"", gpu.did());
    }
    assertThat(project.tree()).isEqualTo(before);
  }

  private Muster gpuWorker(TaskResult result) {
    Muster gpu = group.member(Rights.worker("gpu"));
    gpu.worker().handle("gpu.train", job -> result.toByteArray()).start();
    return gpu;
  }

  /** The entry says that it is of the current revision, so that its age does not rule it out. */
  private Project withCacheEntry(String entries) throws IOException {
    TaskResult result = new MadeUpResults(store()).of(entries);
    MadeUpResults.cache(
        group.owner(),
        group.member(Rights.worker("muster")),
        MadeUpResults.key(TRAIN, "proj/model.bin", Map.of()),
        result.toBuilder().setRevision(1).build());
    return project("p", "tasks: [{name: a, run: %s, outputs: [proj/model.bin]}]".formatted(TRAIN));
  }
}
