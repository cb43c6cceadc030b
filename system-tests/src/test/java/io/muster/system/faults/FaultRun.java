package io.muster.system.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;
import static org.awaitility.Awaitility.await;

import io.muster.checkers.internal.Guarantees;
import io.muster.checkers.internal.Violation;
import io.muster.client.Muster;
import io.muster.client.TappedConnections;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.proto.Action;
import io.muster.proto.Event;
import io.muster.proto.JobChange.Cause;
import io.muster.proto.Limit;
import io.muster.rules.internal.Capabilities;
import io.muster.rules.internal.LogTime;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;

/**
 * Runs jobs on real processes while each {@link Fault} is inflicted on them, then checks what
 * clients saw against the log.
 */
final class FaultRun implements AutoCloseable {
  /** Every other group is founded on version 1. A few more jobs run than {@code jobs} asks for. */
  record Size(
      int brokers,
      int partitions,
      int groups,
      int jobs,
      int faults,
      Set<Fault> sorts,
      Duration clockStep) {
    int jobsEach() {
      return (jobs + groups - 1) / groups;
    }

    int diskMegabytes() {
      return 256 + jobs / 400;
    }
  }

  /** A fault's share of the jobs is submitted in this time, which is less than most faults take. */
  private static final int SECONDS_A_FAULT = 10;

  private static final Duration KIND_PAUSE = Duration.ofSeconds(2);

  /** The checkers keep about 2 KB for each job of the groups that they are at. */
  private static final int CHECKED_AT_ONCE = 2;

  private final long startNanos = System.nanoTime();
  private final Path folder;
  private final Size size;
  private final long seed;
  private final List<Client> clients = new ArrayList<>();
  private final List<Node> workers = new ArrayList<>();
  private final AtomicLong completions = new AtomicLong();
  private final Map<Fault, LongSummaryStatistics> inflictedMs = new EnumMap<>(Fault.class);
  private final List<Violation> violations = new ArrayList<>();
  private final Brokers brokers;
  private final Fleet fleet;
  private final Fault.Targets targets;
  private final Thread onSignal = new Thread(this::abort);
  private volatile String stage = "";

  FaultRun(Path folder, Size size, long seed, Release release) throws Exception {
    this.folder = folder;
    this.size = size;
    this.seed = seed;
    // Leaders stay where a fault looks for them, and a killed broker has little to recover.
    Map<String, String> settings =
        Map.of("auto.leader.rebalance.enable", "false", "log.segment.bytes", "" + (32 << 20));
    brokers = new Brokers(folder, size.brokers(), KafkaRelease.CURRENT, settings);
    fleet = new Fleet(folder, brokers, size.partitions());
    fleet.install(release);
    targets =
        new Fault.Targets(
            brokers,
            fleet,
            workers,
            clients,
            new AnswerWindow(brokers, fleet),
            new Hosts(brokers, fleet, size.diskMegabytes()),
            new ClockSteps(brokers, fleet, size.clockStep()),
            new StaleReturn(brokers, fleet));
    Runtime.getRuntime().addShutdownHook(onSignal);
  }

  /** Throws an {@link AssertionError} unless every job is done once and every guarantee holds. */
  void run() {
    System.out.println("Fault run with seed " + seed + " in " + folder + ": " + size);
    try {
      enter("the start");
      brokers.start();
      fleet.start();
      foundGroups();
      workers.forEach(Node::start);
      inflictFaults();
      finishJobs();
      List<GroupRecord> records = check();
      enter("the audits");
      inParallel(clients.stream().map(this::audit).toList());
      summarize(records);
    } catch (Exception | AssertionError e) {
      throw new AssertionError(whereItStands() + ": " + e.getMessage(), e);
    }
  }

  List<Violation> violations() {
    return violations;
  }

  List<AnswerWindow.Hit> hits() {
    return targets.window().hits();
  }

  Set<Fault> inflicted() {
    return inflictedMs.keySet();
  }

  @Override
  public void close() {
    Runtime.getRuntime().removeShutdownHook(onSignal);
    endProcesses();
    clients.forEach(Client::abandon);
  }

  /** A run that is interrupted must leave no process and no mounted disk behind. */
  private void abort() {
    System.out.println(whereItStands());
    endProcesses();
  }

  private void endProcesses() {
    workers.forEach(Node::close);
    fleet.close();
    brokers.close();
    try {
      targets.hosts().close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void foundGroups() throws IOException {
    List<SigningKey> keys = List.of(SigningKey.generate(), SigningKey.generate());
    for (int number = 0; number < size.groups(); number++) foundGroup(number, keys);
    for (int number = 0; number < keys.size(); number++) {
      Path home = folder.resolve("worker-" + number);
      keys.get(number).save(home.resolve("key"));
      String[] args =
          Stream.concat(
                  Stream.of(fleet.urls(number), "key", heardFolder().toString()),
                  clients.stream().map(Client::groupId))
              .toArray(String[]::new);
      int place = number;
      workers.add(
          new Node(
              () -> Jvms.start(home, RecordingWorker.class.getName(), args),
              () ->
                  Files.exists(
                      home.resolve(RecordingWorker.readyFile(workers.get(place).handle())))));
    }
  }

  /** Each partition gets groups of both versions, so that a wrong clock meets both. */
  private void foundGroup(int number, List<SigningKey> workerKeys) throws IOException {
    String name = nameOn(number / 2 % size.partitions(), "group " + number);
    String groupId = GroupIds.of(fleet.founder().did(), name);
    int version = number % 2 == 0 ? 2 : 1;
    Muster.Builder connection = Client.patient(fleet.urls(number), fleet.founder(), groupId);
    try (Muster owner = connection.connect()) {
      Action.Builder founding = Action.newBuilder();
      founding.getCreateGroupBuilder().setName(name).setRulesVersion(version);
      owner.admin().apply(founding.build());
      for (SigningKey key : workerKeys) owner.admin().addMember(key.did(), Capabilities.ALL);
      Limit.Builder line = Limit.newBuilder().setScope(Limit.Scope.KEY).setOrdered(true);
      if (version == 2) owner.admin().setLimit(line.setName(Client.ORDERED_KEY).build());
    }
    HeardMessages heard = new HeardMessages(heardFolder(), groupId, HeardMessages.EVENTS);
    Muster muster =
        TappedConnections.open(
            connection,
            event -> {
              heard.add(event);
              completions.addAndGet(completionsIn(event));
            });
    clients.add(new Client(muster, new Guarantees(Node.PATIENCE.toMillis())));
  }

  private String nameOn(int partition, String start) {
    String name = start;
    while (fleet.partitionOf(GroupIds.of(fleet.founder().did(), name), "").partition() != partition)
      name += "+";
    return name;
  }

  private void inflictFaults() throws Exception {
    Random random = new Random(seed);
    List<Fault> plan = Fault.plan(size.sorts(), size.faults(), random);
    Traffic traffic = new Traffic(clients, size.jobsEach() / plan.size() / SECONDS_A_FAULT, seed);
    try {
      for (Client client : clients)
        await("a first job").atMost(Node.PATIENCE).until(() -> client.completed() > 0);
      for (int number = 1; number <= plan.size(); number++) {
        Fault fault = plan.get(number - 1);
        long beforeNanos = System.nanoTime();
        enter("fault " + number + ", " + fault);
        traffic.allow((int) ((long) size.jobsEach() * number / plan.size()));
        Client paused = Fault.pick(clients, random);
        if (paused.isOnVersion2()) paused.muster.admin().pause(RecordingWorker.KIND, KIND_PAUSE);
        fault.inflict(targets, random);
        awaitRecovery(traffic);
        inflictedMs
            .computeIfAbsent(fault, sort -> new LongSummaryStatistics())
            .accept(since(beforeNanos).toMillis());
      }
      traffic.close();
    } finally {
      traffic.abandon();
    }
  }

  /** A fault is over when every group takes jobs again, and jobs are finished. */
  private void awaitRecovery(Traffic traffic) throws Exception {
    long completed = completions.get();
    Map<Client, Integer> before = new HashMap<>();
    clients.forEach(client -> before.put(client, client.acknowledged()));
    await("jobs in every group")
        .atMost(Node.PATIENCE)
        .failFast(() -> assertNoTrouble(traffic))
        .until(
            () ->
                completions.get() > completed
                    && clients.stream().allMatch(it -> it.acknowledged() > before.get(it)));
  }

  private void assertNoTrouble(Traffic traffic) throws Exception {
    traffic.assertRunning();
    clients.forEach(client -> assertThat(client.problems).isEmpty());
    Stream.of(brokers.nodes(), fleet.nodes(), workers)
        .flatMap(List::stream)
        .forEach(Node::assertAlive);
  }

  private void finishJobs() throws Exception {
    enter("the last jobs");
    for (Client client : clients) {
      // Its leases would not end for hours, and this is the way back for version 1.
      if (!client.isOnVersion2() && client.aheadMs() > LogTime.LARGE_STEP_MS) {
        client.muster.admin().upgrade();
        ClockSteps.awaitRightTime(client);
      }
    }
    for (Client client : clients) client.submitUpTo(size.jobsEach());
    for (Client client : clients) {
      int jobs = client.awaitReceipts().size();
      assertThat(client.problems).isEmpty();
      // A backlog may take any time to drain, so long as it does.
      for (long done = client.completed(); done < jobs; ) {
        long before = done;
        done =
            await("the last jobs of " + client.groupId())
                .atMost(Node.PATIENCE)
                .until(client::completed, now -> now > before);
      }
      client.assertLogsAreKept();
    }
    workers.forEach(Node::kill);
    clients.forEach(Client::close);
    // A worker's last op may have had its early answer, and not yet its commit.
    brokers.awaitCommits();
  }

  private List<GroupRecord> check() throws Exception {
    enter("the checks");
    long endMs = System.currentTimeMillis();
    List<Callable<GroupRecord>> checks = new ArrayList<>();
    for (Client client : clients)
      checks.add(() -> new GroupRecord(client, brokers, fleet, heardFolder(), endMs));
    List<GroupRecord> records = inParallel(checks);
    records.forEach(record -> violations.addAll(record.violations()));
    assertThat(violations).as("violations").isEmpty();
    records.forEach(GroupRecord::assertEachJobRanOnce);
    brokers.read("muster.rejected", op -> fail("an op was set aside"));

    if (inflicted().contains(Fault.PAUSE_WORKER))
      assertThat(changes(records)).as("the faults cost some leases").containsKey(Cause.EXPIRED);
    if (inflicted().contains(Fault.FAST_CLOCK) && targets.clocks().areSmall())
      assertThat(setbacks(records)).as("times that log time went back").isPositive();
    return records;
  }

  private Callable<Client> audit(Client client) {
    return () -> {
      fleet.verifyAudit(client.groupId());
      return client;
    };
  }

  private void summarize(List<GroupRecord> records) {
    Map<Cause, Integer> changes = changes(records);
    System.out.printf(
        "Passed in %d s: %,d jobs, each scheduled and completed once, and %d faults%n",
        since(startNanos).toSeconds(), changes.get(Cause.COMPLETED), size.faults());
    inflictedMs.forEach(
        (sort, ms) ->
            System.out.printf(
                "  %-26s %3d, of %5.1f s on average%n",
                sort, ms.getCount(), ms.getAverage() / 1e3));
    System.out.println("Changes in the log: " + changes);
    System.out.println("Times that a group's log time went back: " + setbacks(records));
  }

  private void enter(String next) {
    stage = next;
    System.out.printf(
        "%5d s, %,9d jobs done: %s%n", since(startNanos).toSeconds(), completions.get(), stage);
  }

  private String whereItStands() {
    return "The run with seed %d ended in %s, and its files are in %s"
        .formatted(seed, stage, folder);
  }

  private Path heardFolder() {
    return folder.resolve("heard");
  }

  private static <T> List<T> inParallel(List<Callable<T>> tasks) throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(CHECKED_AT_ONCE);
    try {
      List<T> results = new ArrayList<>();
      for (Future<T> task : threads.invokeAll(tasks)) results.add(task.get());
      return results;
    } finally {
      threads.shutdown();
    }
  }

  private static Map<Cause, Integer> changes(List<GroupRecord> records) {
    Map<Cause, Integer> all = new EnumMap<>(Cause.class);
    for (GroupRecord record : records)
      record.logged().forEach((cause, count) -> all.merge(cause, count, Integer::sum));
    return all;
  }

  private static int setbacks(List<GroupRecord> records) {
    return records.stream().mapToInt(GroupRecord::setbacks).sum();
  }

  private static long completionsIn(Event event) {
    return event.getChangesList().stream()
        .filter(change -> change.getJob().getCause() == Cause.COMPLETED)
        .count();
  }

  private static Duration since(long nanos) {
    return Duration.ofNanos(System.nanoTime() - nanos);
  }
}
