package io.muster.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.load.internal.Load;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.HdrHistogram.Histogram;

/** The time from submit to the handler's start, at a steady rate. */
record StartLatency(BenchmarkOptions options, RunFolders folders, Report report) {
  static final int PER_SECOND = 1_000;
  private static final int ROUND_SECONDS = 4;

  record Percentiles(double medianMs, double p99Ms) {}

  /** A steady trickle leaves the cores time to spare, so these warm up side by side. */
  void warmUp(List<Contender> contenders, int seconds)
      throws InterruptedException, ExecutionException {
    List<Callable<Histogram>> trickles = new ArrayList<>();
    contenders.forEach(each -> trickles.add(() -> each.latency(seconds * PER_SECOND, PER_SECOND)));
    ExecutorService threads = Executors.newCachedThreadPool();
    try {
      for (Future<Histogram> trickle : threads.invokeAll(trickles)) trickle.get();
    } finally {
      threads.shutdown();
    }
  }

  /** Times the contenders in turn, and writes their histograms. */
  Map<Contender, Percentiles> measure(List<Contender> contenders) throws Exception {
    int jobs = Math.min(options.jobs(), ROUND_SECONDS * PER_SECOND);
    Map<Contender, Histogram> totals = new LinkedHashMap<>();
    for (int round = 0; round < options.rounds(); round++) {
      for (Contender contender : contenders) {
        folders.awaitQuiet();
        totals
            .computeIfAbsent(contender, unused -> Load.histogram())
            .add(contender.latency(jobs, PER_SECOND));
      }
    }
    Map<Contender, Percentiles> latencies = new LinkedHashMap<>();
    for (Map.Entry<Contender, Histogram> total : totals.entrySet()) {
      Contender contender = total.getKey();
      Histogram micros = total.getValue();
      latencies.put(
          contender,
          new Percentiles(
              figure(contender, "median", Load.percentileMs(micros, 50)),
              figure(contender, "p99", Load.percentileMs(micros, 99))));
      Path file = folders.results().resolve(contender.name().replaceAll("\\W+", "-") + ".hgrm");
      try (PrintStream out = new PrintStream(Files.newOutputStream(file), false, UTF_8)) {
        micros.outputPercentileDistribution(out, 1_000.0);
      }
    }
    return latencies;
  }

  private double figure(Contender contender, String percentile, double ms) {
    return report.figure(
        contender.name() + ", submit to start, " + percentile,
        contender.conditions().and("1,000 jobs a second"),
        "ms",
        List.of(ms));
  }
}
