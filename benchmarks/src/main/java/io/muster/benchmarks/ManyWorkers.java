package io.muster.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.client.Handler;
import io.muster.client.Muster;
import io.muster.client.Submission;
import io.muster.load.internal.Load;
import io.muster.load.internal.Workload;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.AddMember;
import io.muster.proto.KindCounts;
import io.muster.proto.Noop;
import io.muster.rules.internal.Capabilities;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Writer;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;

/**
 * Thousands of SDK workers in one group, each with its own key, connection and one slot, against an
 * owner and a standby. They share the machine, so what they cost counts against the busy worker.
 */
final class ManyWorkers {
  private static final int WORKERS = 5_000;
  private static final int PER_PROCESS = 1_000;
  private static final int DRAINED_JOBS = 80_000;
  private static final int BUSY_SLOTS = 200;
  private static final String KIND = "held";
  private static final int PATIENCE_SECONDS = 120;
  private static final long POLL_MS = 250;

  /**
   * With the default lease, renewals alone would be 333 ops a second on the cores that all share.
   */
  private static final Duration LEASE = Duration.ofMinutes(5);

  /** Longer than the wait of a claim, after which an idle worker is as it will stay. */
  private static final int WARM_UP_SECONDS = 45;

  private final BenchmarkOptions options;
  private final RunFolders folders;
  private final Report report;
  private final ServiceProcess service;
  private final int workers;
  private final List<Child> fleets = new ArrayList<>();

  ManyWorkers(BenchmarkOptions options, RunFolders folders, Report report, ServiceProcess service) {
    this.options = options;
    this.folders = folders;
    this.report = report;
    this.service = service;
    this.workers = Math.min(WORKERS, options.jobs());
  }

  /** {@code topics} are those of the service. */
  void run(Broker broker, Topics topics) throws Exception {
    service.addInstance();
    await(() -> metric(1, "muster_partitions_active") > 0);
    String many = Report.shown(workers) + " workers";
    int survivor;
    double beside;
    try (Muster owner = service.found("many workers")) {
      long startNanos = System.nanoTime();
      launchFleets(owner.groupId());
      admitFleets(owner, broker, topics);
      tellFleets();
      awaitFleets();
      report.figure("Enrolling and starting " + many, "s", Load.secondsSince(startNanos));

      survivor = metric(0, "muster_groups") == 0 ? 0 : 1;
      startNanos = System.nanoTime();
      service.instances().get(1 - survivor).process().process().destroyForcibly().onExit().join();
      // No stream that the dead owner fed outlasts the takeover.
      await(() -> metric(survivor, "muster_groups") > 0);
      await(() -> metric(survivor, "muster_http_streams") >= workers);
      report.figure(
          "SIGKILL of the owner until " + many + " follow the standby",
          "s",
          Load.secondsSince(startNanos));
      List<Submission> jobs =
          Stream.generate(() -> owner.submit(KIND, Load.payload(0))).limit(workers).toList();
      awaitFleets();
      report.figure(
          "SIGKILL of the owner until " + many + " all hold a new job",
          "s",
          Load.secondsSince(startNanos));
      long held = owner.queries().kinds().mapToLong(KindCounts::getClaimed).sum();
      report.figure("Holding a job at once", "workers", (double) held);
      tellFleets();
      jobs.forEach(job -> Muster.await(job.result()));

      long idleNanos = System.nanoTime();
      int warmUp = Math.min(WARM_UP_SECONDS, options.warmUpSeconds());
      beside = drainRate(owner, "beside " + many, () -> Load.secondsSince(idleNanos) > warmUp);

    } finally {
      fleets.forEach(Child::close);
    }
    // It comes last, so whatever the compilers have gained meanwhile goes to the baseline.
    try (Muster owner = service.found("no other workers")) {
      report.ratio(
          "Drain beside " + many + " / alone",
          beside
              / drainRate(
                  owner, "alone", () -> metric(survivor, "muster_http_streams") < workers / 10.0));
    }
  }

  private void launchFleets(String groupId) throws IOException {
    List<String> urls = service.instances().stream().map(ServiceProcess.Instance::url).toList();
    List<Integer> sizes =
        IntStream.iterate(workers, left -> left > 0, left -> left - PER_PROCESS)
            .mapToObj(left -> Math.min(left, PER_PROCESS))
            .toList();
    for (int size : sizes) {
      ProcessBuilder fleet = Child.java(Fleet.class, groupId, "" + size, urls.get(0), urls.get(1));
      // These JVMs do too little for the optimizing compiler to repay the time that it takes.
      fleet.command().add(1, "-XX:TieredStopAtLevel=1");
      // Thousands of threads that wake together would leave the service's few no turn at the cores.
      fleet.command().addAll(0, List.of("nice", "-n", "10"));
      fleets.add(Child.talking(fleet, folders.log("workers")));
    }
  }

  /** Each key takes an op. They go straight to Kafka, marked so that they hurry no later commit. */
  private void admitFleets(Muster owner, Broker broker, Topics topics) throws IOException {
    PresignedOps founder = new PresignedOps(service.founder(), owner.groupId());
    String[] parents = {};
    try (KafkaProducer<byte[], byte[]> producer = broker.producer()) {
      for (Child fleet : fleets) {
        for (String did : fleet.awaitLine().split(" ", -1)) {
          AddMember.Builder member =
              AddMember.newBuilder().setMember(did).addAllCapabilities(Capabilities.ALL);
          VerifiedOp op = founder.sign(Action.newBuilder().setAddMember(member).build(), parents);
          parents = new String[] {op.id()};
          var record =
              new ProducerRecord<>(
                  topics.ops(), Topics.key(op.groupId()), op.signed().toByteArray());
          record.headers().add("muster.early", new byte[] {1});
          var unused = producer.send(record);
        }
      }
    }
    Action noop = Action.newBuilder().setNoop(Noop.getDefaultInstance()).build();
    Muster.await(owner.ops().publish(founder.sign(noop, parents).signed()).decided());
  }

  /** Warms up until the compilers have settled and {@code ready} holds. */
  private double drainRate(Muster owner, String where, Callable<Boolean> ready) throws Exception {
    int jobs = Math.min(DRAINED_JOBS, options.jobs());
    try (Workload busy =
        new Workload(owner, key -> service.overHttp(key, owner.groupId()), BUSY_SLOTS)) {
      long warmingNanos = System.nanoTime();
      boolean compiling;
      do {
        CompilerLoad compilers = new CompilerLoad();
        busy.drain(jobs, BUSY_SLOTS, 0);
        compiling =
            compilers.percent().orElse(0) > WarmUp.SETTLED_PERCENT
                && Load.secondsSince(warmingNanos) < options.warmUpSeconds();
      } while (compiling || !ready.call());
      boolean hasFleets = fleets.get(0).process().isAlive();
      Duration before = hasFleets ? fleetsCpuTime() : Duration.ZERO;
      long startNanos = System.nanoTime();
      List<Double> rates = new ArrayList<>();
      while (rates.size() < options.rounds()) rates.add(jobs / busy.drain(jobs, BUSY_SLOTS, 0));
      if (hasFleets) {
        double percent = fleetsCpuTime().minus(before).toMillis() / 10.0;
        report.figure(
            "The idle workers' own processes",
            "% of a core",
            percent / Load.secondsSince(startNanos));
      }
      Conditions conditions = service.conditions().and(BUSY_SLOTS + " slots, no-op handler");
      return report.figure("One worker's drain, " + where, conditions, "jobs/s", rates);
    }
  }

  private Duration fleetsCpuTime() {
    return fleets.stream().map(Child::cpuTime).reduce(Duration.ZERO, Duration::plus);
  }

  private void awaitFleets() throws Exception {
    for (Child fleet : fleets) {
      await(() -> fleet.process().inputReader(UTF_8).ready() || !fleet.process().isAlive());
      fleet.awaitLine();
    }
  }

  private static void await(Callable<Boolean> condition) throws Exception {
    long startNanos = System.nanoTime();
    while (!condition.call()) {
      if (Load.secondsSince(startNanos) > PATIENCE_SECONDS) {
        throw new IllegalStateException("the workers stalled; see the logs among the results");
      }
      Thread.sleep(POLL_MS);
    }
  }

  private void tellFleets() throws IOException {
    for (Child fleet : fleets) {
      Writer line = fleet.process().outputWriter(UTF_8);
      line.append('\n').flush();
    }
  }

  private double metric(int instance, String series) throws IOException {
    URI page = URI.create(service.instances().get(instance).url() + "/metrics");
    try (InputStream in = page.toURL().openStream()) {
      return new String(in.readAllBytes(), UTF_8)
          .lines()
          .filter(line -> line.startsWith(series + " "))
          .mapToDouble(line -> Double.parseDouble(line.substring(series.length())))
          .sum();
    }
  }

  /**
   * A process of workers. It prints their keys, and starts them on a line of input. It then prints
   * a line when they have started and whenever all hold a job, and ends the jobs on a line of
   * input.
   */
  public static final class Fleet {
    private static final int STARTING_AT_ONCE = 6;

    private Fleet() {}

    /** The arguments are the group, the number of workers, and the two instances. */
    public static void main(String[] arguments) throws IOException {
      int size = Integer.parseInt(arguments[1]);
      List<SigningKey> keys = Stream.generate(SigningKey::generate).limit(size).toList();
      System.out.println(String.join(" ", keys.stream().map(SigningKey::did).toList()));
      BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
      if (in.readLine() == null) return;

      AtomicInteger holding = new AtomicInteger();
      AtomicReference<CountDownLatch> release = new AtomicReference<>(new CountDownLatch(1));
      Handler handler =
          job -> {
            CountDownLatch released = Objects.requireNonNull(release.get());
            if (holding.incrementAndGet() == size) System.out.println("holding");
            try {
              released.await();
            } finally {
              holding.decrementAndGet();
            }
            return null;
          };
      IntConsumer start =
          number -> {
            // As behind a load balancer, half of them reach the owner through the standby.
            String urls = arguments[2 + number % 2] + "," + arguments[3 - number % 2];
            Muster connection = Muster.connect(urls, keys.get(number), arguments[0]);
            connection.worker().concurrency(1).lease(LEASE).handle(KIND, handler).start();
          };
      new ForkJoinPool(STARTING_AT_ONCE)
          .submit(() -> IntStream.range(0, size).parallel().forEach(start))
          .join();
      System.out.println("started");
      while (in.readLine() != null) release.getAndSet(new CountDownLatch(1)).countDown();
      System.exit(0);
    }
  }
}
