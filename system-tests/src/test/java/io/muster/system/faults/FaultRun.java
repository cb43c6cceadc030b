package io.muster.system.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.checkers.internal.Guarantees;
import io.muster.checkers.internal.Violation;
import io.muster.client.Muster;
import io.muster.client.TappedConnections;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.JobChange.Cause;
import io.muster.rules.internal.Capabilities;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Runs jobs on real processes while they are killed, paused and robbed of their state, then checks
 * what clients saw against the log.
 */
final class FaultRun implements AutoCloseable {
  record Size(
      int brokers, int partitions, int groups, int jobsEach, int faults, Set<Fault> sorts) {}

  private static final int SECONDS_A_FAULT = 10;

  private final Path folder;
  private final Size size;
  private final long seed;
  private final Guarantees guarantees = new Guarantees(Node.PATIENCE.toMillis());
  private final List<Client> clients = new ArrayList<>();
  private final List<Node> workers = new ArrayList<>();
  private final Map<Cause, Integer> logged = new EnumMap<>(Cause.class);
  private final Map<Cause, Integer> heard = new EnumMap<>(Cause.class);
  private final Brokers brokers;
  private final Fleet fleet;
  private final AnswerWindow window;
  private List<Violation> violations = List.of();

  FaultRun(Path folder, Size size, long seed, Release release) throws Exception {
    this.folder = folder;
    this.size = size;
    this.seed = seed;
    brokers = new Brokers(folder, size.brokers());
    fleet = new Fleet(folder, brokers, size.partitions());
    fleet.install(release);
    window = new AnswerWindow(brokers, fleet, guarantees);
  }

  /** Throws an {@link AssertionError} unless every job is done once and every guarantee holds. */
  void run() throws Exception {
    System.out.println("Fault run with seed " + seed + " in " + folder + ": " + size);
    brokers.start();
    fleet.start();
    foundGroups();
    workers.forEach(Node::start);

    inflictFaults();
    for (Client client : clients) client.submitUpTo(size.jobsEach());
    for (Client client : clients) {
      assertThat(client.awaitReceipts()).as("%s", client.problems).hasSize(size.jobsEach());
      await().atMost(Node.PATIENCE).until(() -> client.completed() == size.jobsEach());
      assertThat(client.problems).isEmpty();
    }
    workers.forEach(Node::kill);
    clients.forEach(Client::close);
    // A worker's last op may have had its early answer, and not yet its commit.
    brokers.awaitCommits();
    check();
    for (Client client : clients) fleet.verifyAudit(client.muster.groupId());
  }

  List<Violation> violations() {
    return violations;
  }

  List<AnswerWindow.Hit> hits() {
    return window.hits();
  }

  @Override
  public void close() {
    workers.forEach(Node::close);
    fleet.close();
    brokers.close();
    clients.forEach(Client::abandon);
  }

  private void foundGroups() throws IOException {
    List<SigningKey> keys = List.of(SigningKey.generate(), SigningKey.generate());
    List<String> groupIds = new ArrayList<>();
    HeardEvents notes = new HeardEvents(heardFolder());
    for (int number = 0; number < size.groups(); number++) {
      String name = "group " + number;
      String groupId = GroupIds.of(fleet.founder().did(), name);
      Muster.Builder connection = Client.patient(fleet.urls(number), fleet.founder(), groupId);
      try (Muster owner = connection.connect()) {
        owner.admin().create(name);
        for (SigningKey key : keys) owner.admin().addMember(key.did(), Capabilities.ALL);
      }
      clients.add(new Client(TappedConnections.open(connection, notes), guarantees));
      groupIds.add(groupId);
    }
    for (int number = 0; number < keys.size(); number++) {
      Path home = folder.resolve("worker-" + number);
      keys.get(number).save(home.resolve("key"));
      String[] args =
          Stream.concat(
                  Stream.of(fleet.urls(number), "key", "grants", heardFolder().toString()),
                  groupIds.stream())
              .toArray(String[]::new);
      workers.add(
          new Node(() -> Jvms.start(home, RecordingWorker.class.getName(), args), () -> true));
    }
  }

  private void inflictFaults() throws Exception {
    Random random = new Random(seed);
    int perSecond = size.jobsEach() / size.faults() / SECONDS_A_FAULT;
    try (Traffic traffic = new Traffic(clients, perSecond, seed)) {
      int done = 0;
      for (Fault fault : Fault.plan(size.sorts(), size.faults(), random)) {
        // Each fault meets a service that has just been seen to finish jobs.
        long before = completed();
        traffic.allow(size.jobsEach() * ++done / size.faults());
        await()
            .atMost(Node.PATIENCE)
            .pollInterval(Duration.ofMillis(500))
            .until(() -> completed() > before);
        System.out.println(
            Instant.now() + " fault " + done + ": " + fault + ", " + completed() + " jobs done");
        fault.inflict(new Fault.Targets(brokers, fleet, workers, clients, window), random);
        Stream.of(brokers.nodes(), fleet.nodes(), workers)
            .flatMap(List::stream)
            .forEach(Node::assertAlive);
      }
    }
  }

  private long completed() {
    return clients.stream().mapToLong(Client::completed).sum();
  }

  /** The log goes first, so that the checkers need not keep what clients heard. */
  private void check() throws IOException {
    long nowMs = System.currentTimeMillis();
    brokers.read(
        "muster.events",
        bytes -> {
          guarantees.event(bytes);
          count(parse(bytes), logged);
        });
    HeardEvents.read(
        heardFolder(),
        event -> {
          guarantees.saw(event);
          count(event, heard);
        });
    List<String> startedTwice = readGrants();
    System.out.println("Changes in the log: " + logged + "\nChanges heard on streams: " + heard);

    violations = guarantees.finish(nowMs);
    assertThat(violations).as("violations with seed %s", seed).isEmpty();
    assertThat(startedTwice).as("attempts that started twice").isEmpty();
    int jobs = size.groups() * size.jobsEach();
    assertThat(logged).containsEntry(Cause.SCHEDULED, jobs).containsEntry(Cause.COMPLETED, jobs);
    assertThat(logged).as("the faults cost some leases").containsKey(Cause.EXPIRED);
    assertThat(heard)
        .containsEntry(Cause.SCHEDULED, jobs)
        .containsKeys(Cause.GRANTED, Cause.COMPLETED);
  }

  /** Gives the checkers every grant that a worker acted on, and returns the repeats among them. */
  private List<String> readGrants() throws IOException {
    Set<String> started = new HashSet<>();
    List<String> repeats = new ArrayList<>();
    for (int number = 0; number < workers.size(); number++) {
      for (String line : Files.readAllLines(folder.resolve("worker-" + number + "/grants"))) {
        String[] words = line.split(" ", 2);
        Job grant = Job.parseFrom(Base64.getDecoder().decode(words[1]));
        String attempt = words[0] + "/" + grant.getJobId() + "#" + grant.getAttempt();
        if (!started.add(attempt)) repeats.add(attempt);
        guarantees.saw("attempt " + grant.getAttempt(), words[0], grant);
      }
    }
    assertThat(started.size() + repeats.size())
        .isGreaterThanOrEqualTo(size.groups() * size.jobsEach());
    return repeats;
  }

  private Path heardFolder() {
    return folder.resolve("heard");
  }

  private static void count(Event event, Map<Cause, Integer> causes) {
    for (Change change : event.getChangesList()) {
      if (change.getJob().getJob().getKind().equals(RecordingWorker.KIND))
        causes.merge(change.getJob().getCause(), 1, Integer::sum);
    }
  }

  private static Event parse(byte[] bytes) {
    try {
      return Event.parseFrom(bytes);
    } catch (InvalidProtocolBufferException e) {
      throw new AssertionError(e);
    }
  }
}
