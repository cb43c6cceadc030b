package io.muster.benchmarks;

import io.muster.client.EventQuery;
import io.muster.client.EventStream;
import io.muster.client.LoggedEvent;
import io.muster.client.Muster;
import io.muster.load.internal.Load;
import io.muster.ops.GroupIds;
import io.muster.ops.internal.kafka.Partitions;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.statement.ReadTokens;
import io.muster.proto.Action;
import io.muster.proto.FailJob;
import io.muster.proto.Job;
import io.muster.proto.JobTimeline;
import io.muster.proto.Op;
import io.muster.topology.internal.config.Setting;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URLConnection;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * How the time of a read changes with ten times the unrelated jobs. Two partitions hold the same
 * answers and are read in turn, so that neither size has the warmer JVM.
 */
record PastReads(
    BenchmarkOptions options, RunFolders folders, Report report, ServiceProcess service) {
  private static final int UNRELATED_JOBS = 800_000;
  private static final int JOBS_IN_OP = 10;
  private static final int BURSTS = 10;

  /** The quiet group's jobs, and the busy group's failed ones. */
  private static final int WANTED = 1_000;

  private static final long LEASE_MS = 3_600_000;
  private static final double ROUND_SECONDS = 0.3;
  private static final int WARM_UP_ROUNDS = 2;

  /** A quiet group and a busy one that share a partition, with the quiet one's last entry. */
  private record Neighbours(String quiet, String busy, long last) {}

  /** Returns how many things it read. */
  private interface Read {
    long of(Muster muster, Neighbours groups) throws IOException;
  }

  void run() throws Exception {
    List<Neighbours> sizes = List.of(fill(0, UNRELATED_JOBS / 10), fill(1, UNRELATED_JOBS));
    folders.awaitQuiet();
    for (String over : List.of("HTTP", "Kafka")) {
      Function<Neighbours, Muster> quiet = groups -> connect(over, groups.quiet());
      Function<Neighbours, Muster> busy = groups -> connect(over, groups.busy());
      int half = WANTED / 2;
      EventQuery export = EventQuery.fromStart().view(EventQuery.View.AUDIT);
      compare(
          "The log after a sequence, over " + over,
          sizes,
          quiet,
          half,
          (muster, groups) -> entries(muster, EventQuery.after(groups.last() - half), WANTED));
      compare(
          "A stream resumed by sequence, over " + over,
          sizes,
          quiet,
          half,
          (muster, groups) ->
              entries(muster, EventQuery.after(groups.last() - half).follow(), half));
      compare(
          "One group's export, over " + over,
          sizes,
          quiet,
          WANTED,
          (muster, groups) -> entries(muster, export.follow(), WANTED));
      if (over.equals("HTTP")) {
        compare(
            "A job's timeline, over HTTP", sizes, busy, 3, (muster, groups) -> timeline(groups));
        compare(
            "The failed jobs, over HTTP", sizes, busy, WANTED, (muster, groups) -> failed(muster));
      } else {
        // Kafka alone has no timeline: a client picks a job's changes from its group's events.
        compare(
            "A job's changes among other groups' jobs, over Kafka",
            sizes,
            quiet,
            1,
            (muster, groups) -> changes(muster, PresignedOps.jobId("quiet", 0)));
        compare(
            "A job's changes among its own group's jobs, over Kafka",
            sizes,
            busy,
            3,
            (muster, groups) -> changes(muster, PresignedOps.jobId("waits", 0)));
      }
    }
  }

  /** The quiet group's ops come in bursts between the busy one's, and one job waits behind all. */
  private Neighbours fill(int partition, int unrelated) throws Exception {
    try (Muster quietOwner = foundOn(partition, "quiet");
        Muster busyOwner = foundOn(partition, "busy")) {
      PresignedOps quiet = PresignedOps.memberOf(quietOwner);
      PresignedOps busy = PresignedOps.memberOf(busyOwner);
      int stride = unrelated / WANTED;
      List<VerifiedOp> ops = new ArrayList<>(List.of(busy.sign(PresignedOps.schedule("waits", 0))));
      for (int wanted = 0; wanted < WANTED; wanted++) {
        if (wanted % (WANTED / BURSTS) == 0) {
          IntStream.range(wanted, wanted + WANTED / BURSTS)
              .forEach(number -> ops.add(quiet.sign(PresignedOps.schedule("quiet", number))));
        }
        for (int first = wanted * stride; first < (wanted + 1) * stride; first += JOBS_IN_OP) {
          Op.Builder op = Op.newBuilder();
          for (int number = first; number < first + JOBS_IN_OP; number++) {
            if (number % stride == 0) op.addAllActions(failing(number));
            else op.addActions(PresignedOps.schedule("job", number));
          }
          ops.add(busy.sign(op));
        }
      }
      ops.add(busy.sign(PresignedOps.claim("waits", 1, LEASE_MS)));
      ops.add(busy.sign(PresignedOps.complete("waits", 0)));
      service.publish(ops);
      long last = quietOwner.queries().state().getSequence();
      return new Neighbours(quietOwner.groupId(), busyOwner.groupId(), last);
    }
  }

  /** Its id sorts among those of the jobs that stay pending. */
  private static List<Action> failing(int number) {
    Action.Builder schedule = PresignedOps.schedule("job", number).toBuilder();
    String jobId = schedule.getScheduleJobBuilder().setKind("fails").getJobId();
    FailJob.Builder failure = FailJob.newBuilder().setJobId(jobId).setAttempt(1);
    return List.of(
        schedule.build(),
        PresignedOps.claim("fails", 1, LEASE_MS),
        Action.newBuilder().setFailJob(failure).build());
  }

  private Muster foundOn(int partition, String name) {
    int partitions = Integer.parseInt(Setting.TOPIC_PARTITIONS.fallback());
    Predicate<String> fits =
        it -> Partitions.of(GroupIds.of(service.founder().did(), it), partitions) == partition;
    return service.found(
        Stream.iterate(0, i -> i + 1).map(i -> name + i).filter(fits).findFirst().orElseThrow());
  }

  private void compare(
      String name,
      List<Neighbours> sizes,
      Function<Neighbours, Muster> connect,
      int count,
      Read read)
      throws IOException {
    List<Double> few = new ArrayList<>();
    List<Double> many = new ArrayList<>();
    try (Muster amongFew = connect.apply(sizes.get(0));
        Muster amongMany = connect.apply(sizes.get(1))) {
      for (int round = -WARM_UP_ROUNDS; round < options.rounds(); round++) {
        List<Double> fewMs = new ArrayList<>();
        List<Double> manyMs = new ArrayList<>();
        long startNanos = System.nanoTime();
        do {
          fewMs.add(millis(read, amongFew, sizes.get(0), count));
          manyMs.add(millis(read, amongMany, sizes.get(1), count));
        } while (Load.secondsSince(startNanos) < 2 * ROUND_SECONDS);
        if (round < 0) continue;
        few.add(Report.median(fewMs));
        many.add(Report.median(manyMs));
      }
    }
    double small = report.figure(name + among(UNRELATED_JOBS / 10), "ms", few);
    double large = report.figure(name + among(UNRELATED_JOBS), "ms", many);
    report.ratio(name + ", with ten times the unrelated jobs", large / small);
  }

  private static String among(int jobs) {
    return ", " + Report.shown(jobs) + " unrelated jobs";
  }

  private static double millis(Read read, Muster muster, Neighbours groups, int count)
      throws IOException {
    long startNanos = System.nanoTime();
    long found = read.of(muster, groups);
    if (found != count) throw new IllegalStateException("read " + found + ", not " + count);
    return Load.secondsSince(startNanos) * 1_000;
  }

  private Muster connect(String over, String groupId) {
    return over.equals("HTTP")
        ? service.overHttp(service.founder(), groupId)
        : service.overKafka(service.founder(), groupId);
  }

  private static long entries(Muster muster, EventQuery query, int most) {
    try (EventStream events = muster.events(query)) {
      return events.stream().filter(it -> !it.event().hasHeartbeat()).limit(most).count();
    }
  }

  private static long changes(Muster muster, String jobId) {
    try (EventStream events = muster.events(EventQuery.fromStart())) {
      return events.stream()
          .map(LoggedEvent::event)
          .flatMap(event -> event.getChangesList().stream())
          .filter(change -> change.getJob().getJob().getJobId().equals(jobId))
          .count();
    }
  }

  private static long failed(Muster muster) {
    return muster.queries().jobs(Job.State.FAILED, "").count();
  }

  private long timeline(Neighbours groups) throws IOException {
    String token =
        ReadTokens.issue(service.founder(), groups.busy(), System.currentTimeMillis() + 60_000);
    String url =
        "%s/v1/groups/%s/job/timeline?id=%s&cursor="
            .formatted(
                service.instances().get(0).url(), groups.busy(), PresignedOps.jobId("waits", 0));
    long entries = 0;
    JobTimeline page = JobTimeline.newBuilder().setMore(true).build();
    while (page.getMore()) {
      URLConnection request = URI.create(url + page.getCursor()).toURL().openConnection();
      request.setRequestProperty("Authorization", "Bearer " + token);
      request.setRequestProperty("Accept", "application/x-protobuf");
      try (InputStream body = request.getInputStream()) {
        page = JobTimeline.parseFrom(body);
      }
      entries += page.getEntriesCount();
    }
    return entries;
  }
}
