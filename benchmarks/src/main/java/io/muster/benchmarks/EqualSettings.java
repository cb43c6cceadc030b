package io.muster.benchmarks;

import java.util.List;

/** One worker of Muster and one of BullMQ drain a backlog, with the same settings on both sides. */
record EqualSettings(Race race, Report report) {
  static final int MANY_SLOTS = 200;
  private static final double ROUND_SECONDS = 3;

  /** 0 slots leaves each system its default. */
  private record Drain(String name, int slots, long handlerMs) {
    Race.Entrant by(JobQueue queue, Conditions conditions, int defaultSlots) {
      return new Race.Entrant(
          queue.name() + ", draining, " + name,
          conditions.and("1 worker, concurrency " + (slots == 0 ? defaultSlots : slots)),
          jobs -> queue.drain(jobs, slots, handlerMs));
    }
  }

  private static final List<Drain> DRAINS =
      List.of(
          new Drain("default slots, no-op handler", 0, 0),
          new Drain("16 slots, 5 ms handler", 16, 5),
          new Drain("200 slots, no-op handler", MANY_SLOTS, 0));

  void run(MusterSdk muster, BullMq bullMq) throws Exception {
    int cores = Runtime.getRuntime().availableProcessors();
    CompilerLoad compilers = new CompilerLoad();
    for (Drain drain : DRAINS) {
      List<Double> rates =
          race.rates(
              List.of(
                  drain.by(muster, Conditions.SHIPPED, cores), drain.by(bullMq, BullMq.REDIS, 1)),
              ROUND_SECONDS);
      report.ratio("Muster / BullMQ, draining, " + drain.name(), rates.get(0) / rates.get(1));
    }
    compilers
        .percent()
        .ifPresent(
            percent ->
                report.note(
                    "The JVMs' compilers during the drains",
                    Report.shown(percent) + "% of a core"));
  }
}
