package io.muster.system.graphs;

import static io.muster.system.graphs.Project.states;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Finished;
import io.muster.cli.Shell;
import io.muster.system.Checkout;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RunCommandTest extends GraphTestBase {
  /** Each command also notes its name in a file that is not declared, to show that it ran. */
  private static final String BUILD =
      """
      tasks:
        - {name: upper, run: echo upper >> ran; tr a-z A-Z < a.txt > out/a.txt, inputs: [a.txt], outputs: [out/a.txt]}
        - {name: copy, run: echo copy >> ran; cp b.txt out/b.txt, inputs: [b.txt], outputs: [out/b.txt]}
        - name: link
          after: [upper, copy]
          run: echo link >> ran; cat out/a.txt out/b.txt > out/tool.txt; chmod 750 out/tool.txt
          inputs: ["out/*.txt"]
          outputs: [out/tool.txt]
      """;

  @Test
  void aSecondRunExecutesNothingEvenFromAnotherFolder() {
    Project first = build("first");
    assertThat(states(run(first).ok())).isEqualTo("copy=COMPLETED upper=COMPLETED link=COMPLETED");
    assertThat(states(run(first).ok())).isEqualTo("copy=CACHED upper=CACHED link=CACHED");
    assertThat(first.file("ran")).content().hasLineCount(3);

    Project second = build("second");
    assertThat(states(run(second).ok())).isEqualTo("copy=CACHED upper=CACHED link=CACHED");
    assertThat(second.file("ran")).doesNotExist();
    assertThat(second.file("out/tool.txt")).isExecutable().hasContent("Ab");
  }

  @Test
  void onlyTasksWhoseInputsChangedRunAgain() {
    Project project = build("p");
    run(project).ok();

    assertThat(states(run(project.write("b.txt", "c")).ok()))
        .isEqualTo("copy=COMPLETED upper=CACHED link=COMPLETED");
    assertThat(states(run(project.write("a.txt", "A")).ok()))
        .isEqualTo("copy=CACHED upper=COMPLETED link=CACHED");
    assertThat(project.file("out/tool.txt")).hasContent("Ac");
  }

  @Test
  void aFolderOfInputsMayHoldTheTasksOwnOutputs() {
    Project project =
        project(
                "p",
                "tasks: [{name: a, run: touch src/gen/x, inputs: [src], outputs: [src/gen/x]}]")
            .write("src/in", "");
    run(project).ok();

    assertThat(states(run(project).ok())).isEqualTo("a=CACHED");
    assertThat(states(run(project.write("src/more", "")).ok())).isEqualTo("a=COMPLETED");
  }

  @Test
  void aCorruptOrMissingBlobMeansRunningAgainWhichMendsIt() throws IOException {
    run(build("first")).ok();
    try (Stream<Path> blobs = Files.walk(temp.resolve("home/store"))) {
      for (Path blob : blobs.filter(Files::isRegularFile).toList()) {
        if (Files.readString(blob).equals("A")) Files.writeString(blob, "X");
        if (Files.readString(blob).equals("b")) Files.delete(blob);
      }
    }

    Project second = build("second");
    assertThat(states(run(second).ok())).isEqualTo("copy=COMPLETED upper=COMPLETED link=CACHED");
    assertThat(second.file("out/a.txt")).hasContent("A");
    assertThat(states(run(build("third")).ok())).doesNotContain("COMPLETED");
  }

  @Test
  void aFailingSideSkipsTheJoinSparesTheRestAndIsNeverCached() {
    Project project =
        project(
            "p",
            """
            tasks:
              - {name: top, run: echo top}
              - {name: left, run: "printf 'no \\\\033[2Jluck' >&2; test -f fixed || exit 3"}
              - {name: right, run: echo right}
              - {name: join, run: touch joined}
              - {name: other, run: echo other, after: right}
            edges:
              - {from: top, to: left}
              - {from: top, to: right}
              - {from: left, to: join}
              - {from: right, to: join}
            """);
    Finished failed = run(project);

    assertThat(failed.exitCode()).isEqualTo(1);
    assertThat(states(failed))
        .isEqualTo("top=COMPLETED left=FAILED right=COMPLETED join=SKIPPED other=COMPLETED");
    assertThat(failed.err()).contains("exit code 3", "no \\u001b[2Jluck", "1 task failed: left");
    assertThat(project.file("joined")).doesNotExist();
    assertThat(shell.run("run", project.write("fixed", "").graph()).text())
        .isEqualTo("5 tasks: 2 completed, 3 cached, 0 failed, 0 skipped, 0 cancelled");
  }

  @Test
  void aTaskSeesItsEnvironmentAsTypedAndLittleElse() {
    Project project =
        project(
            "p",
            """
            tasks:
              - name: show
                dir: sub
                run: echo "$DEBUG $PORT ${MUSTER_HOME-unset} ${PWD##*/}$(cat)" > seen
                env: {DEBUG: yes, PORT: 010}
                outputs: [sub/seen]
            """);
    run(project).ok();

    assertThat(project.file("sub/seen")).hasContent("yes 010 unset sub");
  }

  @Test
  void equalTasksAllRunInTheOrderOfDepthThenName() {
    Project project =
        project(
            "p",
            """
            tasks:
              - {name: a, run: echo a >> ran, after: z}
              - {name: z, run: echo twin >> ran}
              - {name: m, run: echo m >> ran}
              - {name: b, run: echo twin >> ran}
            """);

    assertThat(states(run(project, "--workers", "1").ok())).doesNotContain("CACHED");
    assertThat(project.file("ran")).hasContent("twin\nm\ntwin\na\n");
  }

  @Test
  void missingFilesAndLinksThatLeaveFailTheirTask() {
    Project project =
        project(
                "p",
                """
                tasks:
                  - {name: a, run: "true", inputs: [absent]}
                  - {name: b, run: "true", outputs: [stale]}
                  - {name: c, run: ln -s .. up, outputs: [up]}
                """)
            .write("stale", "from an earlier run");
    Finished run = run(project);

    assertThat(states(run)).isEqualTo("a=FAILED b=FAILED c=FAILED");
    assertThat(run.err())
        .contains("\"absent\" does not exist", "did not write the output \"stale\"", "may leave");
  }

  @Test
  void outputsOfAnInputThatChangedMidwayAreNotCached() {
    String graph =
        "tasks: [{name: a, run: echo edited > in; cp in out, inputs: [in], outputs: [out]}]";
    run(project("first", graph).write("in", "old")).ok();

    assertThat(states(run(project("second", graph).write("in", "old")).ok()))
        .isEqualTo("a=COMPLETED");
  }

  @Test
  void runsOnOneServerKeepToTheirOwnTasksAndStoppingOneCancelsIt() throws IOException {
    Project slow =
        project(
            "slow",
            "tasks: [{name: a, run: echo $$ > p; mv p pid; sleep 600}, {name: b, run: touch b}]");
    try (Shell.Running running = shell.start(arguments(slow, "--workers", "1"))) {
      await().until(() -> Files.exists(slow.file("pid")));
      Project quick = build("quick");
      run(quick).ok();
      assertThat(quick.file("b")).doesNotExist();

      assertThat(states(running.stop())).isEqualTo("a=CANCELLED b=CANCELLED");
      long pid = Long.parseLong(Files.readString(slow.file("pid")).strip());
      await().until(() -> ProcessHandle.of(pid).flatMap(task -> task.info().command()).isEmpty());
    }
  }

  @Test
  void theExampleRuns() throws IOException {
    Project copy = new Project(temp.resolve("example"));
    new Project(Checkout.file("examples/graphs/word-count")).contents().forEach(copy::write);
    shell.run("run", copy.file("pipeline.yaml").toString()).ok();

    assertThat(copy.file("build/report.txt"))
        .content()
        .startsWith("# all\n4\train\n3\tapples\n3\tboats\n");
  }

  private Project build(String folder) {
    return project(folder, BUILD).write("a.txt", "a").write("b.txt", "b");
  }
}
