package io.muster.benchmarks;

import io.muster.client.Muster;
import io.muster.load.internal.Load;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.CreateGroup;
import io.muster.proto.KindCounts;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** How the cost of an op changes with ten times the backlog, the buffered ops or the groups. */
record Growth(BenchmarkOptions options, RunFolders folders, Report report, ServiceProcess service) {
  private static final int PROBE_JOBS = 30_000;
  private static final int PROBE_OPS = 10_000;

  /** Grows something to a size. */
  private interface Filler {
    void growTo(int size) throws Exception;
  }

  /**
   * Each probe schedules jobs at the back of the queue, and claims and completes as many at its
   * front.
   */
  void backlog() throws Exception {
    String kind = "backlog";
    try (Muster owner = service.found(kind)) {
      PresignedOps presigner = PresignedOps.memberOf(owner);
      AtomicInteger scheduled = new AtomicInteger();
      AtomicInteger completed = new AtomicInteger();
      Filler filler =
          size -> {
            int end = completed.get() + size;
            service.publish(presigner.scheduleAll(kind, scheduled.getAndSet(end), end));
          };
      Supplier<List<VerifiedOp>> probe =
          () -> {
            List<VerifiedOp> ops = new ArrayList<>();
            for (int job = 0; job < PROBE_JOBS; job += Load.BATCH) {
              ops.add(
                  presigner.batch(
                      scheduled.getAndAdd(Load.BATCH),
                      number -> PresignedOps.schedule(kind, number)));
              ops.add(presigner.sign(PresignedOps.claim(kind, Load.BATCH, 600_000)));
              ops.add(
                  presigner.batch(
                      completed.getAndAdd(Load.BATCH),
                      number -> PresignedOps.complete(kind, number)));
            }
            return ops;
          };
      compare("waiting jobs", 2_000_000, filler, probe);
      PresignedOps.expect(owner, kind, KindCounts::getPending, 2_000_000);
      PresignedOps.expect(owner, kind, KindCounts::getCompleted, completed.get());
      report.figure(
          "Peak resident memory, 2,000,000 jobs waiting",
          service.conditions(),
          "MiB",
          List.of(service.process().peakResidentMib()));
    }
  }

  /** Each probe sends children just before their parents, so that each is buffered and released. */
  void buffer() throws Exception {
    String kind = "buffered";
    try (Muster owner = service.found(kind)) {
      PresignedOps orphans = PresignedOps.memberOf(owner);
      PresignedOps presigner = PresignedOps.memberOf(owner);
      AtomicInteger numbers = new AtomicInteger();
      Supplier<Action> next = () -> PresignedOps.schedule(kind, numbers.getAndIncrement());
      Filler filler =
          size -> {
            long missing = size - owner.queries().state().getBufferedOps();
            Stream<VerifiedOp> ops =
                Stream.generate(() -> orphans.sign(next.get(), orphans.sign(next.get()).id()));
            service.publish(ops.limit(missing).toList());
          };
      Supplier<List<VerifiedOp>> probe =
          () ->
              Stream.generate(() -> presigner.sign(next.get()))
                  .limit(PROBE_OPS / 2)
                  .flatMap(parent -> Stream.of(presigner.sign(next.get(), parent.id()), parent))
                  .toList();
      int probes = compare("buffered ops", 100_000, filler, probe);
      PresignedOps.expect(owner, kind, KindCounts::getPending, (long) PROBE_OPS * probes);
      if (owner.queries().state().getBufferedOps() != 100_000) {
        throw new IllegalStateException("the buffer did not hold what it was given");
      }
    }
  }

  /** Each probe spreads its ops evenly over all the groups. */
  void groups() throws Exception {
    SigningKey founder = service.founder();
    List<PresignedOps> groups = new ArrayList<>();
    AtomicInteger numbers = new AtomicInteger();
    Filler filler =
        size -> {
          List<VerifiedOp> foundings = new ArrayList<>();
          while (groups.size() < size) {
            CreateGroup.Builder group = CreateGroup.newBuilder().setName("group " + groups.size());
            PresignedOps owner =
                new PresignedOps(founder, GroupIds.of(founder.did(), group.getName()));
            foundings.add(owner.sign(Action.newBuilder().setCreateGroup(group).build()));
            groups.add(owner);
          }
          service.publish(foundings);
        };
    Supplier<List<VerifiedOp>> probe =
        () ->
            IntStream.range(0, PROBE_OPS)
                .mapToObj(
                    op ->
                        groups
                            .get(op % groups.size())
                            .sign(PresignedOps.schedule("spread", numbers.getAndIncrement())))
                .toList();
    int probes = compare("groups", 10_000, filler, probe);
    try (Muster last = service.overHttp(founder, GroupIds.of(founder.did(), "group 9999"))) {
      PresignedOps.expect(
          last, "spread", KindCounts::getPending, PROBE_OPS / 10_000L * (probes / 2));
    }
  }

  /** Times a probe at a tenth of the size and at the size. Returns how many probes it sent. */
  private int compare(String things, int size, Filler filler, Supplier<List<VerifiedOp>> probe)
      throws Exception {
    int warmUps = 2;
    List<Double> costs = new ArrayList<>();
    for (int each : List.of(size / 10, size)) {
      filler.growTo(each);
      List<Double> micros = new ArrayList<>();
      for (int round = -warmUps; round < options.rounds(); round++) {
        List<VerifiedOp> ops = probe.get();
        folders.awaitQuiet();
        double seconds = service.publish(ops);
        if (round >= 0) micros.add(seconds * 1e6 / ops.size());
      }
      costs.add(
          report.figure(
              "One op among " + Report.shown(each) + " " + things,
              service.conditions(),
              "µs",
              micros));
    }
    report.ratio("Cost of an op with ten times the " + things, costs.get(1) / costs.get(0));
    return 2 * (warmUps + options.rounds());
  }
}
