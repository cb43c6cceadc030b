package io.muster.system.graphs;

import static io.muster.system.graphs.Project.states;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Finished;
import io.muster.cli.Shell;
import io.muster.ops.SigningKey;
import io.muster.proto.Graph;
import io.muster.proto.TaskRow;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("full")
class FleetTest extends GraphTestBase {
  /** The last task reads a source, a folder from its grandparent and a link from its parent. */
  private static final String GRAPH =
      """
      tasks:
        - name: split
          run: test ! -e undeclared && mkdir parts && for i in $(seq 100); do ./tool $i > parts/$i; done
          inputs: [tool]
          outputs: [parts]
        - {name: pick, after: split, kind: gpu.pick, run: ln -s parts/7 best, inputs: [parts/7], outputs: [best]}
        - {name: sum, after: pick, run: cat best parts/9? docs/* > all, inputs: [best, parts/9?, docs], outputs: [all]}
      """;

  @Test
  void aRunGoesOnWithoutItsSubmitterAndSharesItsCacheWithLocalRuns() throws IOException {
    Project project = sources("p").write("undeclared", "");
    String id;
    try (Shell.Running submitter = shell.start(arguments(project, "--workers", "0"))) {
      await().until(() -> submitter.err().contains("3 tasks"));
      id = shell.run("graph", "list", "--json").column("graphId").get(0);
      assertThat(submitter.stop().err()).contains("the run goes on; come back with --attach " + id);
    }
    try (Shell.Running plain = worker();
        Shell.Running gpu = shell.start("worker", "--tasks", "--kind", "gpu.*")) {
      assertThat(group.owner().graphs().run(id).finished().join().getState())
          .as(plain.err() + gpu.err())
          .isEqualTo(Graph.State.COMPLETED);
      run(project, "--attach", id).ok();
      assertThat(project.file("all")).content().isEqualTo("7;90;91;92;93;94;95;96;97;98;99;end");
      assertThat(project.file("best")).isSymbolicLink();

      assertThat(states(run(sources("local")).ok()))
          .isEqualTo("split=CACHED pick=CACHED sum=CACHED");
      deleteBlob("7;");
      assertThat(states(run(sources("again"), "--workers", "0").ok()))
          .isEqualTo("split=COMPLETED pick=CACHED sum=CACHED");
    }
    run(project("other", "tasks: [{name: a, run: b}]"), "--attach", id)
        .fails(2, "not a run of this file");
  }

  @Test
  void cancelStopsARunningTaskAndRerunFinishesTheGraph() {
    Path started = temp.resolve("started");
    Project project =
        project(
            "p",
            """
            tasks:
              - {name: a, run: test -f "$FLAG" || (touch "$FLAG"; sleep 600), env: {FLAG: '%s'}}
              - {name: b, run: "true", after: a}
            """
                .formatted(started));
    try (Shell.Running worker = worker();
        Shell.Running submitter = shell.start(arguments(project, "--workers", "0"))) {
      await().until(() -> Files.exists(started));
      String id = shell.run("graph", "list", "--json").column("graphId").get(0);
      assertThat(shell.run("graph", "cancel", id).text()).isEqualTo(id + " is cancelled");
      assertThat(submitter.awaitExit().exitCode()).isEqualTo(1);
      assertThat(states(shell.run("graph", "show", id, "--json")))
          .isEqualTo("a=CANCELLED b=CANCELLED");

      shell.run("graph", "rerun", id).ok();
      assertThat(states(run(project, "--attach", id)))
          .as(worker.err())
          .isEqualTo("a=COMPLETED b=COMPLETED");
    }
    shell.run("graph", "show", "nothing").fails(1, "there is no graph \"nothing\"");
  }

  @Test
  void aNarrowedWorkerReadsTheOutputOfAGrandparentOfAnotherKindAndNoOtherResult()
      throws IOException {
    Project project =
        project(
            "p",
            """
            tasks:
              - {name: secret, run: echo s > s, outputs: [s]}
              - {name: data, after: secret, run: echo d > d, outputs: [d]}
              - {name: check, after: data, run: "true"}
              - {name: train, after: check, kind: gpu.train, run: cp d model, inputs: [d], outputs: [model]}
            """);
    SigningKey key = SigningKey.generate();
    shell.run("member", "add", key.did(), "--can", "claim", "--kinds", "gpu").ok();
    Shell narrowed = shell("gpu", key, group.groupId());
    try (Shell.Running plain = worker();
        Shell.Running gpu =
            narrowed.start("worker", "--tasks", "--kind", "gpu.*", "--store", store())) {
      Finished run = run(project, "--workers", "0");

      assertThat(run.exitCode()).as(run.err() + plain.err() + gpu.err()).isZero();
      assertThat(project.file("model")).hasContent("d");
    }
    String id = shell.run("graph", "list", "--json").column("graphId").get(0);
    assertThat(group.owner().queries().parents(id + "/train").map(TaskRow::getName))
        .containsExactly("data", "check");
    run(project, "--attach", id).ok();
  }

  @Test
  void aFleetSeesHiddenNamesEmptyFoldersModesAndLinksAsALocalRunDoes() throws IOException {
    String graph =
        """
        tasks:
          - {name: a, run: mkdir -m 700 made, outputs: [made]}
          - {name: b, after: a, run: mkdir out; cp -a .env src made out, inputs: ["{.env,x}", src, made], outputs: [out]}
        """;
    String sources =
        "mkdir -p src/d; mkdir -m 750 src/empty; echo e > .env; echo a > src/d/a; chmod 600 src/d/a;"
            + " ln -s d/a src/file; ln -s d src/folder; ln -s nothing src/dangling; ln -s . src/loop";
    Project expected =
        project("expected", graph)
            .sh(sources)
            .sh("mkdir -m 700 made; mkdir out; cp -a .env src made out");
    Project project = project("p", graph).sh(sources);

    try (Shell.Running worker = worker()) {
      run(project, "--workers", "0").ok();
      assertThat(project.tree()).as(worker.err()).isEqualTo(expected.tree());
    }
    assertThat(states(run(project).ok())).isEqualTo("a=CACHED b=CACHED");
  }

  @Test
  void aWorkerWithAnotherStoreSaysSo() {
    try (Shell.Running worker = worker()) {
      Finished run =
          run(
              project("p", "tasks: [{name: a, run: b}]"),
              "--workers",
              "0",
              "--store",
              temp.resolve("other").toString());

      assertThat(run.err())
          .as(worker.err())
          .contains("is missing in the store", "the same --store");
    }
  }

  private Shell.Running worker() {
    return shell.start("worker", "--tasks");
  }

  private Project sources(String folder) {
    Project project =
        project(folder, GRAPH).write("tool", "#!/bin/sh\nprintf \"$1;\"").write("docs/z", "end");
    assertThat(project.file("tool").toFile().setExecutable(true)).isTrue();
    return project;
  }

  private void deleteBlob(String content) throws IOException {
    try (Stream<Path> blobs = Files.walk(temp.resolve("home/store"))) {
      for (Path blob : blobs.filter(Files::isRegularFile).toList()) {
        if (Files.size(blob) == content.length() && Files.readString(blob).equals(content))
          Files.delete(blob);
      }
    }
  }
}
