package io.muster.benchmarks;

import io.muster.client.Muster;
import io.muster.load.internal.Load;
import io.muster.ops.SigningKey;
import io.muster.proto.Job;
import io.muster.rules.internal.Capabilities;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** {@code muster worker --exec true}, beside a plain loop that spawns the same command. */
record ShellWorker(
    BenchmarkOptions options, RunFolders folders, Report report, ServiceProcess service) {
  private static final double ROUND_SECONDS = 2;
  private static final int WARM_UP_JOBS = 1_000;

  void run() throws Exception {
    try (Muster owner = service.found("shell worker")) {
      compare(owner, "its default of 1 slot", 1);
      compare(owner, "4 slots", 4);
    }
  }

  private void compare(Muster owner, String setting, int slots) throws Exception {
    String kind = "shell" + slots;
    SigningKey key = SigningKey.generate();
    owner.admin().addMember(key.did(), Capabilities.ALL);
    try (Child unused =
        service.start(
            key,
            owner.groupId(),
            "worker",
            "--kind",
            kind,
            "--exec",
            SpawnLoop.COMMAND,
            "--concurrency",
            "" + slots)) {
      finish(owner, kind, Math.min(WARM_UP_JOBS, options.jobs()));
      Race.Entrant worker =
          new Race.Entrant(
              "muster worker --exec true, " + setting,
              service.conditions().and("--concurrency " + slots),
              jobs -> finish(owner, kind, jobs));
      Race.Entrant loop =
          new Race.Entrant(
              "A spawning loop, " + slots + " at a time",
              SpawnLoop.conditions(slots),
              jobs -> SpawnLoop.seconds(jobs, slots));
      List<Double> rates =
          new Race(options, folders, report).rates(List.of(worker, loop), ROUND_SECONDS);
      report.ratio(
          "muster worker --exec true / a spawning loop, " + setting, rates.get(0) / rates.get(1));
    }
  }

  /** Returns the seconds from the first submit until every job is recorded done. */
  private static double finish(Muster owner, String kind, int jobs) throws Exception {
    long startNanos = System.nanoTime();
    List<CompletableFuture<Job>> ends =
        Stream.generate(() -> owner.submit(kind, Load.payload(0)).finished()).limit(jobs).toList();
    for (CompletableFuture<Job> end : ends) {
      Job job = end.get(Load.TIME_LIMIT.toSeconds(), TimeUnit.SECONDS);
      if (job.getState() != Job.State.COMPLETED)
        throw new IllegalStateException("a shell job failed: " + job.getError());
    }
    return Load.secondsSince(startNanos);
  }
}
