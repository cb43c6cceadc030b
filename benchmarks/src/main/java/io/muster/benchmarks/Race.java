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
import org.HdrHistogram.Histogram;

/** Gives every contender the same work, in turn, round after round. */
record Race(
    RunFolders folders, Report report, Chart chart, List<Contender> contenders, int rounds) {
  private static final int PER_SECOND = 1_000;
  private static final int LATENCY_JOBS = 5 * PER_SECOND;

  /** Code that runs once a commit takes about this long to be compiled, in any system on a JVM. */
  private static final int WARM_UP_JOBS = 60 * PER_SECOND;

  /** The milliseconds from submit to handler start. */
  record Latency(double medianMs, double p99Ms) {}

  /** Returns each contender's jobs a second, by name. The first round only warms up. */
  Map<String, Double> throughput(int jobs) throws Exception {
    Map<String, List<Double>> rates = new LinkedHashMap<>();
    for (int round = 0; round <= rounds; round++) {
      for (Contender contender : contenders) {
        folders.awaitQuiet();
        double rate = jobs / contender.finish(jobs);
        System.err.println("round " + round + ", " + contender.name() + ": " + Report.shown(rate));
        if (round > 0) rates.computeIfAbsent(contender.name(), name -> new ArrayList<>()).add(rate);
      }
    }
    Map<String, Double> medians = new LinkedHashMap<>();
    rates.forEach((name, each) -> medians.put(name, report.figure(name, "jobs/s", each)));
    contenders.forEach(each -> report.note("Durability of " + each.name(), each.durability()));
    chart.panel("Jobs finished per second (more is better)", medians, "Muster");
    return medians;
  }

  /** Returns each contender's latency over all rounds but the first, and writes its histogram. */
  Map<String, Latency> latency() throws Exception {
    Map<String, Histogram> totals = new LinkedHashMap<>();
    for (int round = 0; round <= rounds; round++) {
      for (Contender contender : contenders) {
        folders.awaitQuiet();
        Histogram micros = contender.latency(round == 0 ? WARM_UP_JOBS : LATENCY_JOBS, PER_SECOND);
        if (round > 0)
          totals.computeIfAbsent(contender.name(), name -> Load.histogram()).add(micros);
      }
    }
    Map<String, Latency> latencies = new LinkedHashMap<>();
    Map<String, Double> medians = new LinkedHashMap<>();
    for (Map.Entry<String, Histogram> total : totals.entrySet()) {
      String name = total.getKey();
      double medianMs =
          report.figure(name + ", median latency", "ms", Load.percentileMs(total.getValue(), 50));
      double p99Ms =
          report.figure(name + ", p99 latency", "ms", Load.percentileMs(total.getValue(), 99));
      latencies.put(name, new Latency(medianMs, p99Ms));
      medians.put(name, medianMs);
      Path file = folders.results().resolve(name.replace(' ', '-') + ".hgrm");
      try (PrintStream out = new PrintStream(Files.newOutputStream(file), false, UTF_8)) {
        total.getValue().outputPercentileDistribution(out, 1_000.0);
      }
    }
    chart.panel(
        "Median milliseconds from submit to handler start (less is better)", medians, "Muster");
    return latencies;
  }
}
