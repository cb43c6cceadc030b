package io.muster.system.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.checkers.internal.Guarantees;
import io.muster.cli.Shell;
import io.muster.client.Muster;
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
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs jobs on real processes while they are killed, paused and robbed of their state, then checks
 * what clients saw against the log. {@code -Dmuster.faults=long} makes it the long form, and {@code
 * -Dmuster.seed=N} picks other faults.
 */
@Tag("full")
class FaultRunTest {
  private record Size(int brokers, int partitions, int groups, int jobsEach, int faults) {}

  private static final Size SHORT = new Size(1, 4, 4, 1_000, Fault.values().length);
  private static final Size LONG = new Size(3, 6, 50, 2_000, 30);
  private static final int SECONDS_A_FAULT = 10;

  private final Size size = "long".equals(System.getProperty("muster.faults")) ? LONG : SHORT;
  private final long seed = Long.getLong("muster.seed", 1);
  private final Guarantees guarantees = new Guarantees(Node.PATIENCE.toMillis());
  private final List<Client> clients = new ArrayList<>();
  private final List<Node> workers = new ArrayList<>();

  @TempDir(cleanup = CleanupMode.ON_SUCCESS)
  Path folder;

  private Brokers brokers;
  private Fleet fleet;

  @AfterEach
  void endEverything() {
    workers.forEach(Node::close);
    if (fleet != null) fleet.close();
    if (brokers != null) brokers.close();
    clients.forEach(Client::abandon);
  }

  @Test
  void theGuaranteesHoldWhileThingsDie() throws Exception {
    System.out.println("Fault run with seed " + seed + " in " + folder + ": " + size);
    brokers = new Brokers(folder, size.brokers());
    brokers.start();
    fleet = new Fleet(folder, brokers, size.partitions());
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

    checkGrants();
    checkLog();
    for (Client client : clients) verifyAudit(client.muster.groupId());
  }

  private void foundGroups() throws IOException {
    List<SigningKey> keys = List.of(SigningKey.generate(), SigningKey.generate());
    List<String> groupIds = new ArrayList<>();
    for (int number = 0; number < size.groups(); number++) {
      String name = "group " + number;
      Muster owner =
          Muster.builder(
                  fleet.urls(number), fleet.founder(), GroupIds.of(fleet.founder().did(), name))
              .timeout(Node.PATIENCE)
              .connectTimeout(Node.PATIENCE)
              .connect();
      clients.add(new Client(owner, guarantees));
      groupIds.add(owner.groupId());
      owner.admin().create(name);
      for (SigningKey key : keys) owner.admin().addMember(key.did(), Capabilities.ALL);
    }
    for (int number = 0; number < keys.size(); number++) {
      Path home = folder.resolve("worker-" + number);
      keys.get(number).save(home.resolve("key"));
      String[] args =
          Stream.concat(Stream.of(fleet.urls(number), "key", "grants"), groupIds.stream())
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
      for (Fault fault : Fault.plan(size.faults(), random)) {
        // Each fault meets a service that has just been seen to finish jobs.
        long before = completed();
        traffic.allow(size.jobsEach() * ++done / size.faults());
        await()
            .atMost(Node.PATIENCE)
            .pollInterval(Duration.ofMillis(500))
            .until(() -> completed() > before);
        System.out.println(
            Instant.now() + " fault " + done + ": " + fault + ", " + completed() + " jobs done");
        fault.inflict(brokers, fleet, workers, random);
        Stream.of(brokers.nodes(), fleet.nodes(), workers)
            .flatMap(List::stream)
            .forEach(Node::assertAlive);
      }
    }
  }

  private long completed() {
    return clients.stream().mapToLong(Client::completed).sum();
  }

  /** Gives the checkers every grant that a worker acted on. No attempt may have started twice. */
  private void checkGrants() throws IOException {
    Set<String> started = new HashSet<>();
    for (int number = 0; number < workers.size(); number++) {
      for (String line : Files.readAllLines(folder.resolve("worker-" + number + "/grants"))) {
        String[] words = line.split(" ", 2);
        Job grant = Job.parseFrom(Base64.getDecoder().decode(words[1]));
        String attempt = words[0] + "/" + grant.getJobId() + "#" + grant.getAttempt();
        assertThat(started.add(attempt)).as("%s started only once", attempt).isTrue();
        guarantees.saw("attempt " + grant.getAttempt(), words[0], grant);
      }
    }
    assertThat(started.size()).isGreaterThanOrEqualTo(size.groups() * size.jobsEach());
  }

  private void checkLog() {
    long nowMs = System.currentTimeMillis();
    Map<Cause, Integer> causes = new EnumMap<>(Cause.class);
    brokers.read(
        "muster.events",
        bytes -> {
          guarantees.event(bytes);
          for (Change change : parse(bytes).getChangesList()) {
            if (change.hasJob()) causes.merge(change.getJob().getCause(), 1, Integer::sum);
          }
        });
    System.out.println("Changes in the log: " + causes);
    assertThat(guarantees.finish(nowMs)).as("violations with seed %s", seed).isEmpty();
    int jobs = size.groups() * size.jobsEach();
    assertThat(causes).containsEntry(Cause.SCHEDULED, jobs).containsEntry(Cause.COMPLETED, jobs);
    assertThat(causes).as("the faults cost some leases").containsKey(Cause.EXPIRED);
  }

  private void verifyAudit(String groupId) throws IOException {
    Shell shell = new Shell(folder.resolve("auditor"));
    String files = folder.resolve("audit-" + groupId).toString();
    String key = fleet.founderFile().toString();
    var export =
        shell.run(
            "audit", "export", files, "--server", fleet.urls(0), "--group", groupId, "--as", key);
    assertThat(export.exitCode()).as(export.err()).isZero();
    String serviceKey = SigningKey.load(fleet.serviceKeyFile()).did();
    var verify = shell.run("audit", "verify", files, "--service-key", serviceKey);
    assertThat(verify.exitCode()).as(verify.out() + verify.err()).isZero();
  }

  private static Event parse(byte[] bytes) {
    try {
      return Event.parseFrom(bytes);
    } catch (InvalidProtocolBufferException e) {
      throw new AssertionError(e);
    }
  }
}
