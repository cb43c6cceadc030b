package io.muster.benchmarks;

import io.muster.client.Muster;
import io.muster.load.internal.Load;
import io.muster.ops.internal.file.Folders;
import io.muster.ops.internal.kafka.Topics;
import io.muster.proto.KindCounts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.Node;

/**
 * The time that an instance with an empty state folder takes to serve a backlog again. The jobs are
 * of one group, and so of one partition.
 */
record Rebuild(BenchmarkOptions options, Report report, ServiceProcess service) {
  private static final String KIND = "backlog";
  private static final int PARTITIONS = 12;
  private static final double MIB = 1 << 20;

  void run(Broker broker, Topics topics) throws Exception {
    int jobs = (options.backlog() + Load.BATCH - 1) / Load.BATCH * Load.BATCH;
    String among = ", " + Report.shown(jobs) + " jobs waiting";
    String groupId;
    try (Muster owner = service.found(KIND)) {
      groupId = owner.groupId();
      service.publish(PresignedOps.memberOf(owner).scheduleAll(KIND, 0, jobs));
      PresignedOps.expect(owner, KIND, KindCounts::getPending, jobs);
    }
    service.process().close();
    size("State folder" + among, bytesIn(service.stateFolder(0)));
    size(
        "Changelog in Kafka" + among,
        bytesOf(topics.prefix() + ".service-rules-changelog", broker));
    size("Roster in Kafka" + among, bytesOf(topics.roster(), broker));
    List<Double> seconds = new ArrayList<>();
    while (seconds.size() < options.rounds()) seconds.add(rebuild(groupId, jobs));
    report.figure("Rebuilding state from nothing" + among, service.conditions(), "s", seconds);
    size("State folder once rebuilt" + among, bytesIn(service.stateFolder(0)));
  }

  /** Counts from the start of the process until it has shown the last job and taken a new op. */
  private double rebuild(String groupId, int jobs) throws Exception {
    service.process().close();
    Folders.delete(service.stateFolder(0));
    long startNanos = System.nanoTime();
    service.restart(0);
    service.instances().get(0).awaitMetric("muster_partitions_active", PARTITIONS);
    try (Muster owner = service.overHttp(service.founder(), groupId)) {
      if (owner.queries().job(PresignedOps.jobId(KIND, jobs - 1)).isEmpty()) {
        throw new IllegalStateException("the last job was not rebuilt");
      }
      Muster.await(owner.submit("after", Load.payload(0)).accepted());
      double seconds = Load.secondsSince(startNanos);
      PresignedOps.expect(owner, KIND, KindCounts::getPending, jobs);
      return seconds;
    }
  }

  private void size(String name, long bytes) {
    report.figure(name, service.conditions(), "MiB", List.of(bytes / MIB));
  }

  private static long bytesIn(Path folder) throws IOException {
    try (Stream<Path> paths = Files.walk(folder)) {
      return paths.mapToLong(path -> path.toFile().length()).sum();
    }
  }

  private static long bytesOf(String topic, Broker broker)
      throws ExecutionException, InterruptedException {
    try (Admin admin = broker.admin()) {
      List<Integer> nodes = admin.describeCluster().nodes().get().stream().map(Node::id).toList();
      return admin.describeLogDirs(nodes).allDescriptions().get().values().stream()
          .flatMap(folders -> folders.values().stream())
          .flatMap(folder -> folder.replicaInfos().entrySet().stream())
          .filter(replica -> replica.getKey().topic().equals(topic))
          .mapToLong(replica -> replica.getValue().size())
          .sum();
    }
  }
}
