package io.muster.system.graphs;

import static io.muster.system.graphs.Project.states;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Finished;
import io.muster.cli.MusterProcess;
import io.muster.client.GraphPlan;
import io.muster.client.GraphRun;
import io.muster.client.Graphs;
import io.muster.graphs.internal.store.S3Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("full")
class LargeGraphsTest extends GraphTestBase {
  private static S3Server s3;

  @BeforeAll
  static void startS3(@TempDir Path folder) throws IOException {
    s3 = new S3Server(folder);
  }

  @AfterAll
  static void stopS3() {
    s3.close();
  }

  @ParameterizedTest
  @CsvSource({
    "blast-chameleon-small-001, 43",
    "montage-chameleon-2mass-015d-001, 310",
    "1000genome-chameleon-22ch-250k-001, 902"
  })
  void aWorkflowEndsTheSameWithOneWorkerWithEightAndWithOneKilled(String name, int size)
      throws IOException {
    Workflow workflow = Workflow.read(name);
    Project serial = workflow.writeTo(temp.resolve("serial"));
    Project parallel = workflow.writeTo(temp.resolve("parallel"));
    Project fleet = workflow.writeTo(temp.resolve("fleet"));

    // A context has a cache of its own, so none of the three runs helps another.
    for (String context : List.of("serial", "parallel"))
      shell.run("context", "create", context).ok();
    try (var serially = shell.start(arguments(serial, "--workers", "1", "--context", "serial"))) {
      Finished eight = run(parallel, "--workers", "8", "--context", "parallel").ok();
      Finished killed = runOverS3KillingAWorker(shell.home(), fleet);

      assertThat(eight.column("state")).hasSize(size).containsOnly("COMPLETED");
      assertThat(states(serially.awaitExit().ok()))
          .isEqualTo(states(eight))
          .isEqualTo(states(killed));
      assertThat(killed.rows())
          .anyMatch(row -> row.getAsJsonObject("job").get("attempt").getAsInt() > 1);
    }
    assertThat(serial.contents()).isEqualTo(parallel.contents()).isEqualTo(fleet.contents());
  }

  /** Handlers stand in for commands, which would spend minutes on starting 10,000 shells. */
  @Test
  void theWidestJoinRunsAndReadsEveryParentsResult() {
    GraphPlan.Builder plan = GraphPlan.builder().task("join", "sum", new byte[0]);
    for (int i = 1; i < 10_000; i++)
      plan.task("t" + i, "echo", new byte[] {1}).edge("t" + i, "join");
    Graphs graphs = group.owner().graphs();
    group
        .owner()
        .worker()
        .concurrency(500)
        .handle("echo", job -> job.payload())
        .handle(
            "sum",
            job -> {
              int sum = graphs.parentResults(job).values().stream().mapToInt(one -> one[0]).sum();
              return String.valueOf(sum).getBytes(UTF_8);
            })
        .start();
    GraphRun run = graphs.submit(plan.build());

    assertThat(run.finished().join().getCompleted()).isEqualTo(10_000);
    assertThat(run.result("join")).asString(UTF_8).isEqualTo("9999");
  }

  /** The first worker's cksum hangs, so it is sure to hold a task when it is killed. */
  private Finished runOverS3KillingAWorker(Path home, Project project) throws IOException {
    Project trap =
        new Project(temp.resolve("trap")).write("cksum", "#!/bin/sh\ntouch \"$0.hit\"; sleep 600");
    assertThat(trap.file("cksum").toFile().setExecutable(true)).isTrue();
    Map<String, String> healthy = new HashMap<>(s3.environment());
    healthy.put("MUSTER_STORE", S3Server.BUCKET);
    Map<String, String> trapped = new HashMap<>(healthy);
    trapped.put("PATH", trap.folder() + ":" + System.getenv("PATH"));
    try (var run = MusterProcess.start(home, healthy, arguments(project, "--workers", "0"));
        var victim = MusterProcess.start(home, trapped, "worker", "--tasks", "--lease", "3s")) {
      await().until(() -> Files.exists(trap.file("cksum.hit")));
      victim.kill();
      try (var survivor =
          MusterProcess.start(home, healthy, "worker", "--tasks", "--concurrency", "8")) {
        Finished finished = run.awaitExit().ok();
        survivor.stop().ok();
        return finished;
      }
    }
  }
}
