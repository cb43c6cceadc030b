package io.muster.benchmarks;

import io.muster.client.Muster;
import io.muster.load.internal.Load;
import io.muster.load.internal.Workload;
import java.util.ArrayList;
import java.util.List;
import org.HdrHistogram.Histogram;

/**
 * Muster and BullMQ with the same settings on both sides, and the start of a job beside Kafka's.
 */
record EqualSettings(BenchmarkOptions options, RunFolders folders, Report report) {
  private static final int PER_SECOND = 1_000;
  private static final int LATENCY_SLOTS = 200;
  private static final int WARM_UP_SECONDS = 30;
  private static final int TIMED_SECONDS = 5;

  /** One worker drains a backlog. 0 slots leaves each system its default. */
  private record Drain(String name, int jobs, int slots, long handlerMs, double leastRatio) {}

  private static final List<Drain> DRAINS =
      List.of(
          new Drain("200 slots, no-op handler", 100_000, 200, 0, 2),
          new Drain("default slots, no-op handler", 50_000, 0, 0, 2),
          new Drain("16 slots, 5 ms handler", 10_000, 16, 5, 1));

  void run(Broker broker, ServiceProcess service) throws Exception {
    try (Muster owner = service.found("equal settings");
        Workload muster =
            new Workload(owner, key -> service.overHttp(key, owner.groupId()), LATENCY_SLOTS);
        BullMq bullMq = new BullMq(folders, LATENCY_SLOTS);
        BareTopic kafka = new BareTopic(broker)) {
      for (Drain drain : DRAINS) compare(drain, muster, bullMq);
      double ours = medianMs(new MusterSdk("Muster", muster));
      medianMs(bullMq);
      report.atMost("Muster / Kafka, median submit to start", ours / medianMs(kafka), 6);
      report.note("Durability of Muster", Broker.DURABILITY);
      report.note("Durability of BullMQ", bullMq.durability());
    }
  }

  /** The first round warms both up, and is not counted. */
  private void compare(Drain drain, Workload muster, BullMq bullMq) throws Exception {
    List<Double> ours = new ArrayList<>();
    List<Double> theirs = new ArrayList<>();
    for (int round = 0; round <= options.rounds(); round++) {
      folders.awaitQuiet();
      double ourRate = drain.jobs() / muster.drain(drain.jobs(), drain.slots(), drain.handlerMs());
      folders.awaitQuiet();
      double theirRate =
          drain.jobs() / bullMq.drain(drain.jobs(), drain.slots(), drain.handlerMs());
      if (round == 0) continue;
      ours.add(ourRate);
      theirs.add(theirRate);
    }
    double ratio =
        report.figure("Muster, " + drain.name(), "jobs/s", ours)
            / report.figure("BullMQ, " + drain.name(), "jobs/s", theirs);
    report.atLeast("Muster / BullMQ, " + drain.name(), ratio, drain.leastRatio());
  }

  private double medianMs(Contender contender) throws Exception {
    folders.awaitQuiet();
    contender.latency(WARM_UP_SECONDS * PER_SECOND, PER_SECOND);
    Histogram micros = Load.histogram();
    for (int round = 0; round < options.rounds(); round++)
      micros.add(contender.latency(TIMED_SECONDS * PER_SECOND, PER_SECOND));
    String name = contender.name() + ", submit to start at 1,000 a second, ";
    report.figure(name + "p99", "ms", Load.percentileMs(micros, 99));
    return report.figure(name + "median", "ms", Load.percentileMs(micros, 50));
  }
}
