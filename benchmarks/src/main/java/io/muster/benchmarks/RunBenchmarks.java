package io.muster.benchmarks;

import io.muster.cli.internal.bench.Load;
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
    try (RunFolders site = RunFolders.create(Path.of(arguments[0]));
        Broker broker = new Broker(site)) {
      try {
        withDefaults(options, site, report, broker);
        withSmallHeap(options, site, report, broker);
        if (options.runs("failover")) {
          try (ServiceProcess service = new ServiceProcess(site, broker, "failover", "")) {
            new Failover(options, site, report, service).run();
            if (options.runs("check")) service.checkGuarantees();
          }
        }
        if (options.runs("check")) report.note("Guarantees", "all six held over every event");
      } finally {
        report.write(site.results());
      }
    }
  }

  private static void withDefaults(
      BenchmarkOptions options, RunFolders site, Report report, Broker broker) throws Exception {
    if (!options.runs("throughput", "latency", "single", "regrant", "idle")) return;
    try (ServiceProcess service = new ServiceProcess(site, broker, "muster", "")) {
      if (options.runs("throughput", "latency")) {
        try (Comparison comparison = new Comparison(options, site, report)) {
          comparison.run(broker, service);
        }
      }
      if (options.runs("single")) new SingleOps(options, site, report, service).run();
      if (options.runs("regrant")) new Regrant(site, report, service).run();
      if (options.runs("idle")) idle(site, report, service.process());
      if (options.runs("check")) service.checkGuarantees();
    }
  }

  private static void withSmallHeap(
      BenchmarkOptions options, RunFolders site, Report report, Broker broker) throws Exception {
    if (!options.runs("backlog", "buffer", "groups")) return;
    try (ServiceProcess service = new ServiceProcess(site, broker, "growth", "-Xmx512m")) {
      Growth growth = new Growth(options, site, report, service);
      if (options.runs("backlog")) growth.backlog();
      if (options.runs("groups")) growth.groups();
      if (options.runs("buffer")) growth.buffer();
      if (options.runs("check")) service.checkGuarantees();
    }
  }

  private static void idle(RunFolders site, Report report, Child service)
      throws InterruptedException {
    site.awaitQuiet();
    Duration before = service.cpuTime();
    long startNanos = System.nanoTime();
    Thread.sleep(IDLE_TIME.toMillis());
    double cpuSeconds = service.cpuTime().minus(before).toMillis() / 1_000.0;
    report.atMost(
        "An idle service, % of a core", 100 * cpuSeconds / Load.secondsSince(startNanos), 5);
  }
}
