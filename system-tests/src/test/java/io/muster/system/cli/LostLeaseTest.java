package io.muster.system.cli;

import static io.muster.system.cli.FreshGroup.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.MusterProcess;
import io.muster.cli.Shell;
import io.muster.system.Proxy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A worker counts an attempt as the log recorded it, whatever its command did. */
class LostLeaseTest {
  /** Exits with the payload as its code once the file "go" exists. */
  private static final String COMMAND =
      "cd \"$MUSTER_HOME\"; echo $MUSTER_ARTIFACTS > starting; mv starting started;"
          + " until [ -e go ]; do sleep 0.05; done; touch ended; exit $(cat)";

  @RegisterExtension final FreshGroup group = new FreshGroup();

  @Test
  void aWorkerThatIsFrozenPastItsLeaseReportsTheLoss() throws Exception {
    try (MusterProcess worker =
        MusterProcess.start(
            group.home(), "worker", "--kind", "k", "--exec", COMMAND, "--lease", "3s")) {
      startJob("0");
      signal("STOP", worker);
      letTheCommandEnd();
      group.awaitJob("j", "FAILED");
      signal("CONT", worker);

      assertThat(worker.stop().ok().err())
          .contains("attempt 1, lost its lease", "0 succeeded, 0 failed, 1 stopped");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"0", "3"})
  void anEndThatComesAfterACancelCountsForNothing(String exitCode) throws IOException {
    String err = cutOff(exitCode, () -> group.run("cancel", "j").ok());

    assertThat(err).contains("lost its lease", "cancelled", "0 succeeded, 0 failed, 1 stopped");
  }

  @Test
  void anEndThatComesAfterTheKeyWasRemovedIsReportedAsLost() throws IOException {
    assertThat(cutOff("0", () -> group.run("member", "remove", "alice").ok()))
        .contains("lost its lease");
  }

  /** Lets the command end while its worker is cut off, and returns all that the worker says. */
  private String cutOff(String exitCode, Runnable meanwhile) throws IOException {
    group.member("alice", "--can", "claim");
    try (Proxy network = new Proxy(group.service().url());
        Shell.Running worker =
            group
                .shell()
                .start(
                    "worker",
                    "--kind",
                    "k",
                    "--exec",
                    COMMAND,
                    "--as",
                    "alice",
                    "--server",
                    network.url())) {
      Path artifacts = startJob(exitCode);
      network.disconnect();
      letTheCommandEnd();
      eventually(() -> artifacts, Files::notExists);
      meanwhile.run();
      network.reconnect();
      return worker.stop().err();
    }
  }

  /** Returns a folder that is removed once the worker has seen the command end. */
  private Path startJob(String exitCode) throws IOException {
    group.run("submit", "k", "--id", "j", "--payload", exitCode, "--attempts", "1").ok();
    return Path.of(
        Files.readString(eventually(() -> group.home().resolve("started"), Files::exists)).strip());
  }

  private void letTheCommandEnd() throws IOException {
    group.file("go", "");
    eventually(() -> group.home().resolve("ended"), Files::exists);
  }

  private static void signal(String name, MusterProcess process) throws Exception {
    assertThat(
            new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.handle().pid())
                .start()
                .waitFor())
        .isZero();
  }
}
