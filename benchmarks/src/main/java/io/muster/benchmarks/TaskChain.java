package io.muster.benchmarks;

import io.muster.client.Muster;
import io.muster.load.internal.Load;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;

/**
 * {@code muster run} on a chain of tasks, beside the spawn and the hand-over that each one needs.
 */
record TaskChain(
    BenchmarkOptions options, RunFolders folders, Report report, ServiceProcess service) {
  private static final int TASKS = 500;
  private static final int WARM_UP_CHAINS = 2;

  /** Slow enough that each job has started before the next is sent, as in a chain. */
  private static final int PER_SECOND = 200;

  void run() throws Exception {
    int tasks = Math.min(TASKS, options.jobs());
    List<Double> lone = new ArrayList<>();
    List<Double> each = new ArrayList<>();
    List<Double> spawns = new ArrayList<>();
    List<Double> starts = new ArrayList<>();
    try (MusterSdk muster = MusterSdk.overHttp(service, 1)) {
      // The service has seen no graph yet.
      secondsToRun(muster.owner(), WARM_UP_CHAINS * tasks);
      for (int round = 0; round < options.rounds(); round++) {
        double one = secondsToRun(muster.owner(), 1);
        lone.add(one);
        each.add(1_000 * (secondsToRun(muster.owner(), 1 + tasks) - one) / tasks);
        spawns.add(1_000 * SpawnLoop.seconds(tasks, 1) / tasks);
        starts.add(Load.percentileMs(muster.latency(Math.min(tasks, PER_SECOND), PER_SECOND), 50));
      }
      report.figure(
          "muster run, one task", service.conditions().and("the whole command"), "s", lone);
      double task =
          report.figure(
              "muster run, each further task of a chain",
              service.conditions().and(tasks + " tasks, none cached"),
              "ms",
              each);
      double spawn = report.figure("One spawn", SpawnLoop.conditions(1), "ms", spawns);
      double start =
          report.figure(
              "One submit to start",
              muster.conditions().and("the median at " + PER_SECOND + " jobs a second"),
              "ms",
              starts);
      report.ratio("A task of a chain / one spawn and one submit to start", task / (spawn + start));
    }
  }

  private double secondsToRun(Muster owner, int tasks) throws IOException, InterruptedException {
    StringBuilder graph = new StringBuilder("tasks:\n");
    for (int task = 0; task < tasks; task++) {
      // The variable gives each task a hash of its own, so that none is in the cache.
      graph.append(
          "  - {name: t%s, run: '%s', env: {UNIQUE: %s}, after: [%s]}\n"
              .formatted(
                  task, SpawnLoop.COMMAND, UUID.randomUUID(), task == 0 ? "" : "t" + (task - 1)));
    }
    Path file = Files.writeString(folders.folder("chain").resolve("chain.yaml"), graph);
    folders.awaitQuiet();
    long startNanos = System.nanoTime();
    try (Child run = service.start(service.founder(), owner.groupId(), "run", file.toString())) {
      run.finish();
      return Load.secondsSince(startNanos);
    }
  }
}
