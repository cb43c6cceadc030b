package io.muster.cli.internal.worker;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.StoreOption;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.client.Muster;
import io.muster.client.Worker;
import io.muster.graphs.internal.file.GraphFile;
import io.muster.graphs.internal.store.Blobs;
import io.muster.graphs.internal.task.TaskRunner;
import io.muster.runners.internal.Runner;
import io.muster.runners.internal.shell.ShellRunner;
import io.muster.runners.internal.shell.TaskShell;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "worker",
    description = {
      "Claim jobs, and run a command or a WASI module for each.",
      "It gets the payload on standard input, and its standard output is the result."
    },
    footer = {
      "muster worker --kind shout --exec 'tr a-z A-Z'",
      "muster worker --kind 'gpu.*' --exec ./render.sh --lease 1m --concurrency 4",
      "muster worker --kind resize --wasm resize.wasm --max-memory-pages 512",
      "muster worker --tasks --store s3://builds/cache"
    })
public final class WorkerCommand implements Subcommand {
  @Option(
      names = "--kind",
      paramLabel = "KIND",
      description = "A kind, a prefix such as gpu.*, or *. Repeat it for several.")
  List<String> kinds = new ArrayList<>();

  @Option(
      names = "--exec",
      paramLabel = "CMD",
      description = "A shell command. MUSTER_JOB_ID and MUSTER_ATTEMPT are set for it.")
  @Nullable String command;

  @Option(
      names = "--lease",
      paramLabel = "TIME",
      description = "How soon its jobs come back if the worker dies. Default: 30s.")
  Duration lease = Duration.ofSeconds(30);

  @Option(names = "--concurrency", paramLabel = "N", description = "Jobs at once. Default: 1.")
  int concurrency = 1;

  @Option(
      names = "--prefetch",
      negatable = true,
      description =
          "Hold a few quick jobs beyond the slots. Default: yes, unless the group is on version 1.")
  @Nullable Boolean prefetch;

  @Option(
      names = "--host-name",
      paramLabel = "NAME",
      description =
          "The host that 'muster workers' shows, or '' for none. Default: this machine's.")
  @Nullable String hostName;

  @Option(
      names = "--drain",
      paramLabel = "TIME",
      description =
          "How long running jobs get after SIGTERM before they are yielded. Default: 10s.")
  Duration drain = Duration.ofSeconds(10);

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      description = "Fail an attempt that runs longer. Default: none for --exec, 5m for --wasm.")
  @Nullable Duration timeout;

  @Option(
      names = "--no-logs",
      description = "Do not send standard error to the service as the job's log.")
  boolean noLogs;

  @Option(
      names = "--metrics",
      paramLabel = "[HOST:]PORT",
      description = "Serve Prometheus metrics at /metrics. The default host is 127.0.0.1.")
  @Nullable String metrics;

  @Mixin WasmOptions wasm = new WasmOptions();

  @Option(
      names = "--tasks",
      description = "Run the tasks of graph files. The default kind is then muster.task.")
  boolean tasks;

  @Mixin StoreOption store = new StoreOption();

  @Override
  public void run(Invocation invocation) {
    if (kinds.isEmpty() && tasks) kinds.add(GraphFile.DEFAULT_KIND);
    if (kinds.isEmpty()) throw CommandException.badInput("name the jobs to claim with --kind KIND");
    if (timeout != null && timeout.isZero()) {
      throw CommandException.badInput("--timeout 0 would fail every attempt; give a longer time");
    }
    Function<Muster, Runner> runner = runner(invocation);
    CompletableFuture<Void> stop = invocation.stopSignal();
    try (MetricsPage page = metrics == null ? null : MetricsPage.open(metrics);
        Muster muster = invocation.connect()) {
      AttemptTally attempts = new AttemptTally(runner.apply(muster), invocation.out());
      var builder =
          muster.worker().concurrency(concurrency).lease(lease).drainTime(drain).logs(!noLogs);
      if (prefetch != null) builder = builder.prefetch(prefetch);
      if (hostName != null) builder = builder.host(hostName);
      for (String kind : new LinkedHashSet<>(kinds)) builder = builder.handle(kind, attempts::run);
      try (attempts;
          Worker worker = builder.start()) {
        if (page != null) {
          page.show(worker);
          invocation.out().note("metrics at " + page.url());
        }
        invocation
            .out()
            .note(
                "working on "
                    + String.join(", ", kinds)
                    + " as "
                    + invocation.out().names().show(muster.did()));
        Muster.await(CompletableFuture.anyOf(stop, worker.stopped()));
      }
      invocation.out().note(attempts.summary());
    }
  }

  private Function<Muster, Runner> runner(Invocation invocation) {
    if (Stream.of(command != null, wasm.isChosen(), tasks).filter(chosen -> chosen).count() != 1) {
      throw CommandException.badInput("give one of --exec CMD and --wasm MODULE, or else --tasks");
    }
    if (tasks) {
      Blobs blobs = store.open(invocation);
      TaskShell shell = new TaskShell(invocation.environment(), timeout);
      Path scratch =
          Path.of(
              invocation
                  .environment()
                  .getOrDefault("TMPDIR", System.getProperty("java.io.tmpdir")));
      return muster -> TaskRunner.onFleet(muster, blobs, shell, scratch)::run;
    }
    if (command != null && command.isBlank())
      throw CommandException.badInput("--exec is empty; give it a command");
    Runner runner =
        command == null
            ? wasm.runner(invocation, timeout)
            : new ShellRunner(command, invocation.environment(), timeout, invocation.out()::note);
    return muster -> runner;
  }
}
