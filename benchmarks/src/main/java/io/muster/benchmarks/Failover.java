package io.muster.benchmarks;

import io.muster.client.Muster;
import io.muster.client.Submission;
import io.muster.load.internal.Load;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** The time from killing one of two instances until every group gives receipts again. */
record Failover(
    BenchmarkOptions options, RunFolders folders, Report report, ServiceProcess service) {
  /** Enough that both instances own some. */
  private static final int GROUPS = 24;

  private static final int JOBS_EACH = 4_000;

  void run() throws Exception {
    service.addInstance();
    folders.awaitQuiet();
    List<Muster> groups =
        IntStream.range(0, GROUPS).mapToObj(number -> service.found("group " + number)).toList();
    try {
      for (Muster group : groups) {
        service.publish(
            new PresignedOps(service.founder(), group.groupId()).scheduleAll("kept", 0, JOBS_EACH));
      }
      List<Double> seconds = new ArrayList<>();
      for (int round = 0; round < options.rounds(); round++) {
        int victim = round % 2;
        folders.awaitQuiet();
        seconds.add(kill(service.instances().get(victim).process(), groups));
        service.restart(victim);
      }
      report.figure(
          "SIGKILL to a receipt in every group",
          service.conditions().and("2 instances, " + GROUPS + " groups"),
          "s",
          seconds);

    } finally {
      groups.forEach(Muster::close);
    }
  }

  /** Ops are in flight at the kill, so the victim may leave a transaction open. */
  private static double kill(Child victim, List<Muster> groups) {
    for (int job = 0; job < Load.BATCH; job++)
      groups.get(job % GROUPS).submit("before", Load.payload(0));
    Muster.await(groups.get(0).submit("before", Load.payload(0)).accepted());
    long startNanos = System.nanoTime();
    victim.process().destroyForcibly().onExit().join();
    List<Submission> after =
        groups.stream().map(group -> group.submit("after", Load.payload(0))).toList();
    after.forEach(submission -> Muster.await(submission.accepted()));
    return Load.secondsSince(startNanos);
  }
}
