package io.muster.benchmarks;

import io.muster.load.internal.Load;
import io.muster.ops.internal.kafka.Topics;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** Runs the benchmark. The first argument is the checkout. */
public final class RunBenchmarks {
  private static final Duration IDLE_TIME = Duration.ofSeconds(30);

  private RunBenchmarks() {}

  public static void main(String[] arguments) throws Exception {
    BenchmarkOptions options;
    try {
      options = BenchmarkOptions.parse(List.of(arguments).subList(1, arguments.length));
    } catch (IllegalArgumentException e) {
      System.err.println(e.getMessage() + "\n" + BenchmarkOptions.USAGE);
      System.exit(2);
      return;
    }
    Report report = new Report();
    report.note(
        "Machine",
        Runtime.getRuntime().availableProcessors() + " cores, Java " + Runtime.version());
    try (RunFolders folders = RunFolders.create(Path.of(arguments[0]));
        Broker broker = new Broker(folders)) {
      try {
        withDefaults(options, folders, report, broker);
        withSmallHeap(options, folders, report, broker);
        if (options.runs("history")) {
          try (ServiceProcess service = new ServiceProcess(folders, broker, "history", "")) {
            new PastReads(options, folders, report, service).run();
          }
        }
        if (options.runs("failover", "silence")) {
          try (ServiceProcess service = new ServiceProcess(folders, broker, "failover", "")) {
            new Failover(options, report, service).run();
            if (options.runs("check")) service.checkGuarantees();
          }
        }
        if (options.runs("rebuild")) {
          try (ServiceProcess service =
              new ServiceProcess(folders, broker, "rebuild", "-Xmx512m")) {
            new Rebuild(options, report, service).run(broker, new Topics("rebuild"));
          }
        }
        if (options.runs("workers")) {
          try (ServiceProcess service = new ServiceProcess(folders, broker, "workers", "")) {
            new ManyWorkers(options, folders, report, service).run(broker, new Topics("workers"));
            if (options.runs("check")) service.checkGuarantees();
          }
        }
        if (options.runs("replicated")) replicated(options, folders, report);
        if (options.runs("check")) report.note("Guarantees", "all six held over every event");
      } finally {
        report.write(folders.results());
      }
    }
  }

  private static void withDefaults(
      BenchmarkOptions options, RunFolders folders, Report report, Broker broker) throws Exception {
    boolean compares = options.runs("quick", "throughput", "latency");
    boolean usesTheSdk = compares || options.runs("awaited", "chain", "exec");
    if (!usesTheSdk && !options.runs("single", "regrant", "idle")) return;
    try (ServiceProcess service = new ServiceProcess(folders, broker, "muster", "")) {
      if (usesTheSdk) {
        try (MusterSdk muster = MusterSdk.overHttp(service, EqualSettings.MANY_SLOTS)) {
          new WarmUp(options, report).run(muster, options.warmUpSeconds());
        }
      }
      if (compares) {
        try (Comparison comparison = new Comparison(options, folders, report, service)) {
          comparison.run(broker);
        }
      }
      if (options.runs("awaited"))
        new AwaitedSubmits(options, folders, report, service).run(broker);
      if (options.runs("chain")) new TaskChain(options, folders, report, service).run();
      if (options.runs("exec")) new ShellWorker(options, folders, report, service).run();
      if (options.runs("single")) new SingleOps(options, folders, report, service).run();
      if (options.runs("regrant")) new Regrant(folders, report, service).run();
      if (options.runs("idle")) idle(folders, report, service.process());
      if (options.runs("check")) service.checkGuarantees();
    }
  }

  private static void withSmallHeap(
      BenchmarkOptions options, RunFolders folders, Report report, Broker broker) throws Exception {
    if (!options.runs("backlog", "buffer", "groups")) return;
    try (ServiceProcess service = new ServiceProcess(folders, broker, "growth", "-Xmx512m")) {
      Growth growth = new Growth(options, folders, report, service);
      if (options.runs("backlog")) growth.backlog();
      if (options.runs("groups")) growth.groups();
      if (options.runs("buffer")) growth.buffer();
      if (options.runs("check")) service.checkGuarantees();
    }
  }

  private static void replicated(BenchmarkOptions options, RunFolders folders, Report report)
      throws Exception {
    try (Broker brokers = new Broker(folders, 3);
        ServiceProcess service = new ServiceProcess(folders, brokers, "replicated", "");
        Comparison comparison = new Comparison(options, folders, report, service)) {
      comparison.replicated();
      if (options.runs("check")) service.checkGuarantees();
    }
  }

  private static void idle(RunFolders folders, Report report, Child service)
      throws InterruptedException {
    folders.awaitQuiet();
    Duration before = service.cpuTime();
    long startNanos = System.nanoTime();
    Thread.sleep(IDLE_TIME.toMillis());
    double cpuSeconds = service.cpuTime().minus(before).toMillis() / 1_000.0;
    report.figure(
        "An idle service", "% of a core", 100 * cpuSeconds / Load.secondsSince(startNanos));
  }
}
