package io.muster.system.cli;

import static io.muster.system.cli.FreshGroup.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import io.muster.cli.MusterProcess;
import io.muster.cli.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The main job with real processes, each of which is killed with SIGKILL. */
@Tag("full")
class DevCrashTest {
  private static final int JOBS = 1_000;

  @TempDir Path home;

  @Test
  void aThousandJobsSurviveTheDeathOfAWorkerAndOfTheServer() throws IOException {
    Shell shell = new Shell(home);
    List<JsonObject> roster;
    try (MusterProcess dev = dev()) {
      Path jobs = home.resolve("jobs.jsonl");
      Files.write(
          jobs,
          IntStream.range(0, JOBS)
              .mapToObj(i -> "{\"id\":\"j%d\",\"kind\":\"k\",\"payload\":\"p%d\"}".formatted(i, i))
              .toList());
      MusterProcess.run(home, "submit", "--file", jobs.toString()).ok();
      workThemAll(shell);
      roster = shell.run("jobs", "--json").ok().rows();
      dev.kill();
    }
    assertThat(roster).hasSize(JOBS).anyMatch(job -> job.get("attempt").getAsInt() > 1);

    try (MusterProcess dev = dev()) {
      assertThat(shell.run("jobs", "--json").ok().rows()).isEqualTo(roster);
      assertThat(shell.run("job", "j999", "--result").text()).isEqualTo("P999");
      assertThat(dev.stop().ok().err()).isEmpty();
    }
  }

  /** The doomed worker hangs in its 101st job, so it is sure to die with a lease in hand. */
  private void workThemAll(Shell shell) {
    String hangsLater =
        "echo >> count; if [ $(wc -l < count) -gt 100 ]; then touch hung; sleep 600; fi; tr a-z A-Z";
    String waitsForTheHang = "until [ -e hung ]; do sleep 0.1; done; tr a-z A-Z";
    try (MusterProcess doomed = worker(hangsLater, 1);
        MusterProcess survivor = worker(waitsForTheHang, 4)) {
      eventually(() -> home.resolve("hung"), Files::exists);
      doomed.kill();
      eventually(
          () -> shell.run("jobs", "--counts", "--json").column("completed"),
          List.of(String.valueOf(JOBS))::equals);
      survivor.stop().ok();
    }
  }

  private MusterProcess worker(String command, int concurrency) {
    return MusterProcess.start(
        home,
        "worker",
        "--kind",
        "k",
        "--exec",
        command,
        "--lease",
        "5s",
        "--concurrency",
        String.valueOf(concurrency));
  }

  private MusterProcess dev() {
    MusterProcess dev =
        MusterProcess.start(home, "dev", "--data", "data", "--port", "0", "--kafka-port", "0");
    try {
      dev.awaitLine("ready");
      return dev;
    } catch (RuntimeException | AssertionError e) {
      dev.close();
      throw e;
    }
  }
}
