package io.muster.benchmarks;

import io.muster.benchmarks.ServiceProcess.Instance;
import io.muster.client.Muster;
import io.muster.load.internal.Load;
import io.muster.ops.internal.op.VerifiedOp;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/**
 * The time from the loss of one of two busy instances until every group has finished a new job. The
 * survivor of one round is the victim of the next, so it has at least half of the partitions.
 */
final class Failover {
  /** Enough that both instances own some. */
  private static final int GROUPS = 24;

  private static final int JOBS_EACH = 4_000;
  private static final int JOBS_A_SECOND = 100;

  /** Longer than any cycle of the service, so that a loss falls anywhere in each. */
  private static final int RANDOM_MS = 2_000;

  private final BenchmarkOptions options;
  private final Report report;
  private final ServiceProcess service;
  private final List<String> groupIds = new ArrayList<>();
  private int victim;

  Failover(BenchmarkOptions options, Report report, ServiceProcess service) {
    this.options = options;
    this.report = report;
    this.service = service;
  }

  void run() throws Exception {
    service.addInstance();
    for (int number = 0; number < GROUPS; number++) {
      try (Muster group = service.found("group " + number)) {
        groupIds.add(group.groupId());
      }
    }
    List<VerifiedOp> kept = new ArrayList<>();
    for (String groupId : groupIds) {
      new PresignedOps(service.founder(), groupId)
          .scheduleAll("kept", 0, JOBS_EACH)
          .forEach(kept::add);
    }
    service.publish(kept);
    if (options.runs("failover")) kills();
    if (options.runs("silence")) silences();
  }

  /** Clients know both addresses. Each moves to the survivor, and so is on the next victim. */
  private void kills() throws Exception {
    List<Double> seconds = new ArrayList<>();
    try (SteadyJobs jobs = startJobs(service.urls())) {
      while (seconds.size() < options.kills()) {
        Process doomed = awaitRandomMoment(jobs).process().process();
        long startNanos = System.nanoTime();
        doomed.destroyForcibly().onExit().join();
        jobs.finishOneInEachGroup();
        seconds.add(Load.secondsSince(startNanos));
        System.err.println(
            "  kill "
                + seconds.size()
                + ": "
                + Report.shown(seconds.get(seconds.size() - 1))
                + " s");
        replaceVictim();
      }
    }
    report("SIGKILL", "clients know both", seconds);
  }

  /** Clients reach only the survivor, as behind a load balancer that has dropped the lost host. */
  private void silences() throws Exception {
    List<Double> seconds = new ArrayList<>();
    while (seconds.size() < options.rounds()) {
      try (SteadyJobs jobs = startJobs(service.instances().get(1 - victim).url())) {
        Instance doomed = awaitRandomMoment(jobs);
        long startNanos = System.nanoTime();
        try {
          silence(doomed);
          jobs.finishOneInEachGroup();
          seconds.add(Load.secondsSince(startNanos));
        } finally {
          doomed.process().process().destroyForcibly().onExit().join();
        }
      }
      replaceVictim();
    }
    report("A host's silence", "clients use the survivor", seconds);
  }

  private SteadyJobs startJobs(String urls) {
    return new SteadyJobs(
        groupIds.stream().map(id -> Muster.connect(urls, service.founder(), id)).toList(),
        JOBS_A_SECOND);
  }

  /** Returns the victim, once both instances are ready and each has found the other. */
  private Instance awaitRandomMoment(SteadyJobs jobs) throws Exception {
    for (Instance instance : service.instances()) {
      instance.awaitMetric("muster_ready", 1);
      instance.awaitMetric("muster_instances_watched", 1);
    }
    jobs.finishOneInEachGroup();
    Thread.sleep(ThreadLocalRandom.current().nextInt(RANDOM_MS));
    return service.instances().get(victim);
  }

  private void replaceVictim() throws IOException, InterruptedException {
    service.restart(victim);
    victim = 1 - victim;
  }

  /** Freezes the process and fills its port's queue, after which the kernel ignores connections. */
  private static void silence(Instance instance) throws IOException, InterruptedException {
    String stop = "kill -STOP " + instance.process().process().pid();
    if (new ProcessBuilder("bash", "-c", stop).start().waitFor() != 0) {
      throw new IOException("could not run: " + stop);
    }
    URI url = URI.create(instance.url());
    for (int ignored = 0; ignored < 2; ) {
      try (Socket socket = new Socket()) {
        socket.connect(new InetSocketAddress(url.getHost(), url.getPort()), 100);
      } catch (SocketTimeoutException full) {
        ignored++;
      }
    }
  }

  private void report(String loss, String clients, List<Double> seconds) {
    Conditions conditions =
        service
            .conditions()
            .and("2 instances, %d groups, %d jobs/s; %s".formatted(GROUPS, JOBS_A_SECOND, clients));
    String name = loss + " to a new job finished in every group";
    report.figure(name, conditions, "s", seconds);
    report.figure(
        name + ", worst of " + seconds.size(), conditions, "s", List.of(Collections.max(seconds)));
  }
}
