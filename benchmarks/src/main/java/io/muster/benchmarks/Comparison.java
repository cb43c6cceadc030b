package io.muster.benchmarks;

import io.muster.client.Muster;
import io.muster.load.internal.Workload;
import io.muster.ops.SigningKey;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Function;

/** Muster against its peers and against plain Kafka: throughput, then latency. */
final class Comparison implements AutoCloseable {
  private static final int BULLMQ_CONCURRENCY = 200;

  private final Deque<AutoCloseable> started = new ArrayDeque<>();
  private final List<Contender> contenders = new ArrayList<>();
  private final List<String> transports = new ArrayList<>();
  private final BenchmarkOptions options;
  private final RunFolders folders;
  private final Report report;

  Comparison(BenchmarkOptions options, RunFolders folders, Report report) {
    this.options = options;
    this.folders = folders;
    this.report = report;
  }

  void run(Broker broker, ServiceProcess service) throws Exception {
    Muster owner = keep(service.found("jobs"));
    String groupId = owner.groupId();
    enterMuster("Muster over HTTP", owner, key -> service.overHttp(key, groupId));
    Muster second = keep(service.found("jobs over Kafka"));
    enterMuster("Muster over Kafka", second, key -> service.overKafka(key, second.groupId()));
    if (options.runs("peers")) {
      contenders.add(keep(new BullMq(folders, BULLMQ_CONCURRENCY)));
      contenders.add(keep(new DbScheduler(folders)));
    }
    if (options.runs("kafka")) {
      contenders.add(keep(new ShareGroup(broker)));
      contenders.add(keep(new PassThrough(folders, broker)));
    }
    Chart chart = new Chart();
    Race race = new Race(folders, report, chart, contenders, options.rounds());
    if (options.runs("throughput")) {
      Map<String, Double> rates = race.throughput(options.jobs());
      judgeThroughput(rates);
      if (options.runs("audit")) {
        double logged = options.jobs() * (options.rounds() + 1.0);
        double rate =
            report.figure(
                "audit verify, batched jobs", "jobs/s", logged / service.secondsToVerify(groupId));
        report.atLeast(
            "audit verify / live rate, batched jobs",
            rate / rates.getOrDefault(transports.get(0), Double.NaN),
            2);
      }
    }
    if (options.runs("latency")) judgeLatency(race.latency());
    chart.write(folders.results().resolve("chart.svg"));
  }

  @Override
  public void close() throws Exception {
    while (!started.isEmpty()) started.pop().close();
  }

  private void judgeThroughput(Map<String, Double> rates) {
    Map<String, Integer> factors = new TreeMap<>(Map.of("BullMQ", 2, "db-scheduler", 3));
    factors.forEach(
        (peer, factor) -> {
          Double theirs = rates.get(peer);
          if (theirs == null) return;
          for (String ours : transports) {
            report.atLeast(
                ours + " / " + peer + ", jobs/s",
                rates.getOrDefault(ours, Double.NaN) / theirs,
                factor);
          }
        });
  }

  private void judgeLatency(Map<String, Race.Latency> latencies) {
    Race.Latency bare = latencies.get("Streams pass-through");
    if (bare == null) return;
    for (String name : transports) {
      Race.Latency ours = Objects.requireNonNull(latencies.get(name));
      report.atMost(
          name + " / pass-through, median latency", ours.medianMs() / bare.medianMs(), 1.5);
      report.atMost(name + " / pass-through, p99 latency", ours.p99Ms() / bare.p99Ms(), 3);
    }
  }

  private void enterMuster(String name, Muster owner, Function<SigningKey, Muster> connect) {
    transports.add(name);
    contenders.add(
        keep(new MusterSdk(name, new Workload(owner, connect, Workload.DEFAULT_CONCURRENCY))));
  }

  private <T extends AutoCloseable> T keep(T resource) {
    started.push(resource);
    return resource;
  }
}
