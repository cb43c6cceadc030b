package io.muster.benchmarks;

import io.muster.client.Muster;
import io.muster.load.internal.Workload;
import io.muster.proto.KindCounts;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Muster against its peers and against plain Kafka. It starts each of them once, if it is needed.
 */
final class Comparison implements AutoCloseable {
  private static final double ROUND_SECONDS = 5;
  private static final List<Integer> MUSTER_SLOTS =
      List.of(Workload.DEFAULT_CONCURRENCY, 1_000, EqualSettings.MANY_SLOTS);

  private final Deque<AutoCloseable> started = new ArrayDeque<>();
  private final Chart chart = new Chart();
  private final BenchmarkOptions options;
  private final RunFolders folders;
  private final Report report;
  private final Race race;
  private final ServiceProcess service;
  private @Nullable BullMqProcess node;
  private @Nullable Postgres postgres;

  Comparison(BenchmarkOptions options, RunFolders folders, Report report, ServiceProcess service) {
    this.options = options;
    this.folders = folders;
    this.report = report;
    this.race = new Race(options, folders, report);
    this.service = service;
  }

  /** Takes a service that is warm. */
  void run(Broker broker) throws Exception {
    MusterSdk muster = keep(MusterSdk.overHttp(service, EqualSettings.MANY_SLOTS));
    if (options.runs("quick", "peers")) {
      new WarmUp(options, report).run(bullMq(1, EqualSettings.MANY_SLOTS), options.warmUpSeconds());
    }
    if (options.runs("quick"))
      new EqualSettings(race, report).run(muster, bullMq(1, EqualSettings.MANY_SLOTS));
    List<Contender> limits = new ArrayList<>();
    if (options.runs("kafka")) {
      limits.add(keep(new ShareGroup(broker)));
      limits.add(keep(new PassThrough(folders, broker)));
    }
    if (options.runs("quick", "latency"))
      latency(muster, keep(new BareTopic(broker, "bare")), limits);
    if (options.runs("throughput")) throughput(limits);
    chart.write(folders.results().resolve("chart.svg"));
  }

  /** Times Muster alone, as the comparison does, on a service whose topics are replicated. */
  void replicated() throws Exception {
    MusterSdk muster =
        keep(
            MusterSdk.overHttp(service, EqualSettings.MANY_SLOTS).named("Muster on three brokers"));
    new WarmUp(options, report).run(muster, options.warmUpSeconds() / 2);
    new StartLatency(options, folders, report).measure(List.of(muster));
    race.rates(
        List.of(
            entrant(
                muster.name(), keep(MusterSdk.overHttp(service, Workload.DEFAULT_CONCURRENCY)))),
        ROUND_SECONDS);
  }

  @Override
  public void close() throws Exception {
    while (!started.isEmpty()) started.pop().close();
  }

  private void latency(MusterSdk muster, BareTopic bare, List<Contender> limits) throws Exception {
    List<Contender> cold = new ArrayList<>();
    if (options.runs("latency")) {
      cold.add(keep(MusterSdk.overKafka(service, EqualSettings.MANY_SLOTS)));
      if (options.runs("peers")) cold.add(new DbScheduler(postgres(), true, 30, 1.0, 4.0));
      cold.addAll(limits);
    }
    cold.add(bare);
    StartLatency latency = new StartLatency(options, folders, report);
    // Alone, the bare topic needs little: the service has warmed both the broker and Kafka's
    // client.
    latency.warmUp(cold, Math.max(1, options.warmUpSeconds() / (cold.size() == 1 ? 12 : 2)));
    List<Contender> all = new ArrayList<>(List.of(muster));
    if (options.runs("quick", "peers")) all.add(bullMq(1, EqualSettings.MANY_SLOTS));
    all.addAll(cold);
    Map<Contender, StartLatency.Percentiles> measured = latency.measure(all);
    StartLatency.Percentiles ours = Objects.requireNonNull(measured.get(muster));
    Map<String, Double> bars = new LinkedHashMap<>();
    measured.forEach(
        (contender, theirs) -> {
          bars.put(contender.name(), theirs.medianMs());
          if (contender instanceof MusterSdk) return;
          String name = "Muster / " + contender.name() + ", submit to start, ";
          report.ratio(name + "median", ours.medianMs() / theirs.medianMs());
          report.ratio(name + "p99", ours.p99Ms() / theirs.p99Ms());
        });
    chart.panel(
        "Median milliseconds from submit to handler start (less is better)", bars, "Muster");
  }

  private void throughput(List<Contender> limits) throws Exception {
    MusterSdk muster =
        race.fastest(
            MUSTER_SLOTS.stream().map(slots -> keep(MusterSdk.overHttp(service, slots))).toList());
    Map<String, Contender> field = new LinkedHashMap<>();
    field.put(muster.name(), muster);
    field.put(
        "Muster over Kafka", keep(MusterSdk.overKafka(service, Workload.DEFAULT_CONCURRENCY)));
    if (options.runs("peers")) {
      List<Contender> peers =
          List.of(fastestBullMq(), fastestDbScheduler(true), fastestDbScheduler(false));
      peers.forEach(peer -> field.put(peer.name(), peer));
      field.put("db-scheduler, own benchmark", DbScheduler.asInItsOwnBenchmark(postgres(), true));
    }
    limits.forEach(limit -> field.put(limit.name(), limit));
    List<Race.Entrant> entrants =
        field.entrySet().stream().map(each -> entrant(each.getKey(), each.getValue())).toList();
    List<Double> rates = race.rates(entrants, ROUND_SECONDS);
    Map<String, Double> bars = new LinkedHashMap<>();
    for (String name : field.keySet()) bars.put(name, rates.get(bars.size()));
    bars.forEach(
        (name, rate) -> {
          if (!(field.get(name) instanceof MusterSdk))
            report.ratio("Muster / " + name + ", submitting and draining", rates.get(0) / rate);
        });
    chart.panel("Jobs finished per second (more is better)", bars, "Muster");
    if (options.runs("audit")) audit(muster.owner(), rates.get(0));
  }

  private BullMq fastestBullMq() throws Exception {
    int most = Math.max(3, Runtime.getRuntime().availableProcessors());
    return race.fastest(
        List.of(
            bullMq(most, 100),
            bullMq(2, 500),
            bullMq(2, 100),
            bullMq(1, 1_000),
            bullMq(1, 200),
            bullMq(1, 50)));
  }

  private DbScheduler fastestDbScheduler(boolean synced) throws Exception {
    return race.fastest(
        List.of(
            new DbScheduler(postgres(), synced, 60, 2.0, 10.0),
            new DbScheduler(postgres(), synced, 30, 1.0, 4.0),
            DbScheduler.asInItsOwnBenchmark(postgres(), synced)));
  }

  private void audit(Muster owner, double liveRate) throws IOException, InterruptedException {
    long logged = owner.queries().kinds().mapToLong(KindCounts::getCompleted).sum();
    Conditions conditions =
        Conditions.storingNothing(
            String.format(Locale.ROOT, "the whole command; %,d jobs", logged));
    double rate = logged / service.secondsToVerify(owner.groupId());
    report.figure("audit verify, batched jobs", conditions, "jobs/s", List.of(rate));
    report.ratio("audit verify / live rate, batched jobs", rate / liveRate);
  }

  private static Race.Entrant entrant(String name, Contender contender) {
    return new Race.Entrant(
        name + ", submitting and draining", contender.conditions(), contender::finish);
  }

  private BullMq bullMq(int workers, int slots) throws IOException, InterruptedException {
    if (node == null) node = keep(new BullMqProcess(folders));
    return new BullMq(node, workers, slots);
  }

  private Postgres postgres() throws IOException, InterruptedException {
    if (postgres == null) postgres = keep(new Postgres(folders));
    return postgres;
  }

  private <T extends AutoCloseable> T keep(T resource) {
    started.push(resource);
    return resource;
  }
}
