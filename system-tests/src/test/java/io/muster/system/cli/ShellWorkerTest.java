package io.muster.system.cli;

import static io.muster.system.cli.FreshGroup.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import io.muster.cli.Finished;
import io.muster.cli.MusterProcess;
import io.muster.cli.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ShellWorkerTest {
  /**
   * Starts a child and an orphan, writes their process ids and its own to $MUSTER_HOME/pids, and
   * waits.
   */
  private static final String TREE =
      """
      cd "$MUSTER_HOME"
      (sleep 600 & echo $! > starting)
      sleep 600 & echo $! >> starting
      echo $$ >> starting; mv starting pids; wait
      """;

  @RegisterExtension final FreshGroup group = new FreshGroup();

  @Test
  void thePayloadIsInputAndNeverPartOfTheCommand() {
    String id = "$(exit 9) 'a' \"b\"";
    try (Shell.Running worker = worker("echo \"$MUSTER_JOB_ID/$MUSTER_ATTEMPT\"; tr a-z A-Z")) {
      Finished job = group.run("submit", "k", "--id", id, "--payload", "`x`; é\r\n", "--wait");

      assertThat(job.ok().out()).isEqualTo(id + "/1\n`X`; é\r\n");
      assertThat(group.run("job", id, "--result").ok().out()).isEqualTo(job.out());
      eventually(
          () -> group.run("workers", "--json").column("status"), all -> all.contains("LIVE"));
      assertThat(worker.stop().ok().err()).contains("1 succeeded");
    }
  }

  @Test
  void aFailureCarriesStandardErrorAndIsRetriedUnlessTheCodeSaysNot() {
    try (Shell.Running worker = worker("echo \"broke in $MUSTER_ATTEMPT\" >&2; exit $(cat)")) {
      group
          .run("submit", "k", "--payload", "3", "--attempts", "2", "--backoff", "1ms", "--wait")
          .fails(1, "exit code 3: broke in 2");
      group.run("submit", "k", "--payload", "65", "--wait").fails(1, "exit code 65: broke in 1");
      assertThat(worker.err()).contains(": broke in 1");
    }
  }

  @Test
  void endlessOutputAndOverlongRunsFailTheJobAndNotTheWorker() {
    try (Shell.Running worker = worker("sh", "--timeout", "5s", "--concurrency", "2")) {
      group.run("submit", "k", "--id", "slow", "--payload", "sleep 600", "--attempts", "1").ok();
      group
          .run("submit", "k", "--payload", "yes", "--wait")
          .fails(1, "over the limit of 262144 bytes");
      assertThat(group.awaitJob("slow", "FAILED").get("error").getAsString()).startsWith("timeout");
      assertThat(group.run("submit", "k", "--payload", "sleep 600 & echo next", "--wait").text())
          .isEqualTo("next");
      worker.stop().ok();
    }
  }

  @Test
  void filesLeftInTheArtifactsFolderGoOnTheLog() {
    try (Shell.Running worker = worker("cat > \"$MUSTER_ARTIFACTS/prompt.txt\"")) {
      group.run("submit", "k", "--id", "j", "--payload", "why?", "--wait").ok();
      worker.stop().ok();
    }
    Finished artifacts = group.run("artifact", "list", "j", "--json");

    assertThat(artifacts.column("type")).containsExactly("prompt.txt");
    assertThat(
            group
                .run("artifact", "show", artifacts.column("artifactId").get(0), "--content")
                .text())
        .isEqualTo("why?");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "for n in $(seq 101); do echo $n > $n; done | left 101 artifacts",
        "mkdir d; for n in $(seq 101); do echo $n > d/$n; done | left 101 artifacts",
        "echo a > a; ln -s nothing b | is not a file, a folder or a link to a file",
        "mkdir d; ln -s .. d/up | is not a file, a folder or a link to a file",
        "mkfifo pipe | is not a file, a folder or a link to a file",
        "cd ..; rmdir artifacts; echo a > artifacts | is no longer a folder",
        "echo a > a; head -c 65537 /dev/zero > b | is over 65536 bytes",
        "echo a > a; touch $(printf '\\377%.0s' $(seq 200)) | give the file a shorter name"
      })
  void artifactsThatCannotBeRecordedFailTheJobOnceAndPlainly(String command, String error) {
    try (Shell.Running worker = worker("cd \"$MUSTER_ARTIFACTS\"; " + command)) {
      group.run("submit", "k", "--id", "j", "--backoff", "1ms", "--wait").fails(1, error);

      JsonObject job = group.awaitJob("j", "FAILED");
      assertThat(job.get("attempt").getAsInt()).isEqualTo(1);
      assertThat(job.get("error").getAsString()).hasLineCount(1);
      assertThat(worker.stop().ok().err()).contains("0 succeeded, 1 failed");
    }
  }

  @Test
  void artifactsInSubfoldersAreNamedByTheirPaths() {
    String command = "mkdir -p d/e empty; echo a > a; echo b > d/e/a; ln -s ../a d/link";
    try (Shell.Running worker = worker("cd \"$MUSTER_ARTIFACTS\"; " + command)) {
      group.run("submit", "k", "--id", "j", "--wait").ok();
      worker.stop().ok();
    }

    assertThat(group.run("artifact", "list", "j", "--json").column("type"))
        .containsExactlyInAnyOrder("a", "d/e/a", "d/link");
  }

  @Test
  void aCommandMayRemoveItsArtifactsFolder() {
    try (Shell.Running worker = worker("rmdir \"$MUSTER_ARTIFACTS\"; echo done")) {
      assertThat(group.run("submit", "k", "--attempts", "1", "--wait").text()).isEqualTo("done");
      worker.stop().ok();
    }
  }

  @Test
  void aLostLeaseKillsTheWholeProcessTree() throws IOException {
    group.member("alice", "--can", "claim");
    try (Shell.Running worker = worker(TREE, "--as", "alice")) {
      List<Long> tree = startTree();
      group.run("member", "remove", "alice").ok();

      awaitDeath(tree);
      assertThat(worker.awaitExit().exitCode()).isEqualTo(1);
    }
  }

  @Test
  void cancellingAJobKillsTheWholeProcessTree() throws IOException {
    try (Shell.Running worker = worker(TREE)) {
      List<Long> tree = startTree();
      group.run("cancel", "tree").ok();

      awaitDeath(tree);
      worker.stop().ok();
    }
  }

  @Test
  void stoppingYieldsAJobThatOutlastsTheDrain() throws IOException {
    try (Shell.Running worker = worker(TREE, "--drain", "0", "--lease", "1h")) {
      List<Long> tree = startTree();
      worker.stop().ok();

      awaitDeath(tree);
      assertThat(group.awaitJob("tree", "PENDING").get("failures").getAsInt()).isZero();
    }
  }

  @Test
  void aJobDoesNotOutliveAWorkerKilledWithSigkill() throws IOException {
    try (MusterProcess worker =
        MusterProcess.start(group.home(), "worker", "--kind", "k", "--exec", TREE)) {
      List<Long> tree = startTree();
      worker.handle().destroyForcibly();

      awaitDeath(tree);
      assertThat(MusterProcess.temporaryFolder(group.home())).isEmptyDirectory();
    }
  }

  private Shell.Running worker(String command, String... options) {
    Stream<String> line = Stream.of("worker", "--kind", "k", "--exec", command);
    return group.shell().start(Stream.concat(line, Stream.of(options)).toArray(String[]::new));
  }

  private List<Long> startTree() throws IOException {
    Path pids = group.home().resolve("pids");
    group.run("submit", "k", "--id", "tree").ok();
    eventually(() -> pids, Files::exists);
    List<Long> tree = Files.readAllLines(pids).stream().map(Long::valueOf).toList();
    assertThat(tree).hasSize(3).allMatch(ShellWorkerTest::runs);
    return tree;
  }

  private static void awaitDeath(List<Long> tree) {
    eventually(() -> tree.stream().filter(ShellWorkerTest::runs).toList(), List::isEmpty);
  }

  /** A dead process that nobody has reaped still counts as alive, but has no command. */
  private static boolean runs(long pid) {
    return ProcessHandle.of(pid).flatMap(process -> process.info().command()).isPresent();
  }
}
