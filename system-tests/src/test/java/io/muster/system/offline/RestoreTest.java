package io.muster.system.offline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.muster.audit.internal.SampleLog;
import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.AuditWriter;
import io.muster.audit.internal.replay.KnownCheckpoint;
import io.muster.audit.internal.snapshot.Backup;
import io.muster.cli.Finished;
import io.muster.client.EventQuery;
import io.muster.client.EventStream;
import io.muster.client.LoggedEvent;
import io.muster.client.Muster;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.statement.RestoreRecord;
import io.muster.proto.Event;
import io.muster.proto.Receipt;
import io.muster.proto.RestoreStep;
import io.muster.testkit.TestBroker;
import io.muster.testkit.TestService;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Groups of one service are restored on a second one, which has other topics and the same key. */
@Tag("full")
class RestoreTest {
  @TempDir static Path keys;
  @AutoClose private static TestService lost;
  @AutoClose private static TestService empty;

  @TempDir Path home;
  @AutoClose private Muster before;
  @AutoClose private Muster after;
  private Node operator;

  @BeforeAll
  static void startTwoServicesWithOneKey() throws IOException {
    lost = TestService.start();
    lost.serviceKey().save(keys.resolve("service.key"));
    empty =
        TestService.start(
            Map.of(
                "service.key", keys.resolve("service.key").toString(), "heartbeat.interval", "1s"));
  }

  @BeforeEach
  void live() throws IOException {
    String name = UUID.randomUUID().toString();
    String groupId = GroupIds.of(lost.founder().did(), name);
    before = Muster.connect(lost.url(), lost.founder(), groupId);
    after = Muster.connect(empty.url(), lost.founder(), groupId);
    operator = Node.create(home, lost.founder(), groupId, lost.url());
    before.admin().create(name);
    before.admin().apply(Actions.addAdmin(SigningKey.generate().did()));
    Muster.await(before.ops().publish(Actions.scheduleMany("early-", 20)).decided());
  }

  @Test
  void theSameEntriesComeBackEvenIfTheFirstRunWasCutOff() throws Exception {
    Path files = export();
    Backup backup = new Backup(AuditLog.findAll(files).get(0), null);
    cutOffBeforeItsLastStep(backup);
    Receipt tooEarly;
    try (Muster early = Muster.connect(empty.url(), lost.founder(), after.groupId())) {
      tooEarly = Muster.await(early.ops().publish(Actions.scheduleMany("too-early", 1)).decided());
    }

    assertThat(restore(files.toString()).text()).endsWith("to entry 3");

    assertThat(tooEarly.getDetail()).contains("being restored");
    assertThat(entries(after)).hasSize(3).isEqualTo(entries(before));
    assertSameState();
    restore(files.toString()).fails(1, "has the group already", "--topic-prefix", "MUSTER_HOME");
  }

  @Test
  void aSnapshotAndTheFilesAfterItGoOnWithTheChain() throws Exception {
    operator.sync().ok();
    send(before, "before-the-snapshot");
    assertThat(operator.run("snapshot", home.resolve("snapshot").toString()).text())
        .contains(lost.serviceKey().did(), KnownCheckpoint.of(Node.checkpoint(before)).toString());
    operator.run("snapshot", home.resolve("snapshot").toString()).fails(1, "already holds");
    send(before, "after-the-snapshot");

    restore(export().toString(), "--snapshot", home.resolve("snapshot").toString()).ok();

    assertSameState();
    assertThat(entries(after)).isEqualTo(entries(before).subList(4, 5));
    ByteString head = Node.checkpoint(before).getChainHead();
    send(after, "on-the-new-cluster");
    assertThat(Event.parseFrom(entries(after).get(1)).getLink().getPreviousHash()).isEqualTo(head);
    assertRebuilds("entry 4 is gone");
    assertExportTellsOfTheSnapshot(4);
  }

  @Test
  void aHeartbeatTellsAReplicaThatItIsBehindALogThatLacksItsNextEntry() {
    operator.sync().ok();
    send(before, "before-the-snapshot");
    operator.run("snapshot", home.resolve("snapshot").toString()).ok();

    restore("--snapshot", home.resolve("snapshot").toString()).ok();

    assertSameState();
    assertRebuilds("entry 4 is gone");
    assertExportTellsOfTheSnapshot(4);
  }

  @Test
  void aHeartbeatTellsAReplicaThatItHasDivergedFromARestoredLog() {
    restore(export().toString()).ok();
    send(before, "lost-with-the-cluster");
    operator.sync().ok();
    try (EventStream log = after.events(EventQuery.after(3).follow().view(EventQuery.View.AUDIT))) {
      send(after, "in-its-place");
      assertThat(
              log.stream()
                  .map(LoggedEvent::event)
                  .anyMatch(it -> it.hasHeartbeat() && it.getSequence() == 4))
          .isTrue();
    }
    send(after, "later");

    assertRebuilds("diverged from the service's checkpoint of entry 4");
    assertThat(operator.offline("jobs", "--json").column("jobId"))
        .contains("in-its-place")
        .doesNotContain("lost-with-the-cluster");
  }

  @Test
  void aReplicaThatIsAheadOfARestoredLogGoesBackAndKeepsItsOldFile() {
    restore(export().toString()).ok();
    send(before, "lost-with-the-cluster");
    operator.sync().ok();

    assertRebuilds("it is at entry 4, and the service only at entry 3");
    assertThat(home.resolve("offline").resolve(before.groupId()).resolve("replica.old"))
        .isNotEmptyFile();
  }

  @Test
  void nothingIsRestoredWithoutTheServiceKeyOrFromDamagedFiles() throws IOException {
    Path files = export();
    String[] asOwner = {
      "restore", files.toString(), "--service-key", "me", "--trust", lost.serviceKey().did()
    };
    run(asOwner).fails(1, "only the service's key may restore", "--service-key", "service.key");

    Path file = AuditLog.findAll(files).get(0).files().get(0);
    byte[] bytes = Files.readAllBytes(file);
    bytes[bytes.length / 2] ^= 1;
    Files.write(file, bytes);
    restore(files.toString()).fails(1, "nothing was restored", "checksum");
    restore(Files.createDirectory(home.resolve("bare")).toString())
        .fails(2, "holds no audit files");

    assertThatThrownBy(after.queries()::state).hasMessageContaining("there is no group");
  }

  @Test
  void aSinksFilesWithNoCheckpointAreRestoredOnlyWhenAllowedAndTheTailIsNamed() throws Exception {
    Path files = home.resolve("sink");
    try (AuditWriter sink =
        AuditWriter.growing(files, before.groupId(), AuditWriter.Rolling.BY_SIZE)) {
      for (ByteString entry : entries(before))
        sink.append(Event.parseFrom(entry), entry.toByteArray());
    }
    restore(files.toString()).fails(1, "nothing was restored", "entries 1 to 3");

    Finished allowed = restore(files.toString(), "--allow-unsigned-tail", "--json").ok();

    assertThat(allowed.column("uncoveredEntries")).containsExactly("3");
    assertThat(allowed.err()).contains("uncovered: entries 1 to 3");
    assertSameState();
  }

  @Test
  void aClusterWithANewKeyTakesTheGroupOnceTheOldKeyIsNamed() throws Exception {
    SampleLog old = SampleLog.story();
    Path files = home.resolve("old");
    old.export(files, AuditWriter.Rolling.BY_SIZE);
    String known = KnownCheckpoint.of(old.checkpoint()).toString();
    restore(files.toString(), "--checkpoint", known).fails(1, SampleLog.SERVICE.did(), "--trust");

    Finished restored =
        restore(files.toString(), "--checkpoint", known, "--trust", SampleLog.SERVICE.did()).ok();

    assertThat(restored.text()).endsWith("to entry 8");
    assertThat(restored.err())
        .contains("uncovered: nothing", "reaches the known checkpoint at entry 8");
  }

  private void cutOffBeforeItsLastStep(Backup backup) throws Exception {
    List<RestoreStep.Builder> steps = new ArrayList<>();
    backup.steps(before.queries().checkpoint(), 2, steps::add);
    Map<String, Object> settings =
        Map.of("bootstrap.servers", TestBroker.shared().bootstrapServers());
    try (var producer =
        new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer())) {
      for (RestoreStep.Builder step : steps.subList(0, steps.size() - 1)) {
        long nowMs = System.currentTimeMillis();
        step.setRunId(RestoreRecord.newRunId(nowMs)).setSignedAtMs(nowMs);
        var record =
            new ProducerRecord<>(
                new Topics(empty.topicPrefix()).ops(),
                Topics.key(after.groupId()),
                RestoreRecord.sign(lost.serviceKey(), step));
        record.headers().add(RestoreRecord.HEADER, new byte[0]);
        producer.send(record).get();
      }
    }
  }

  private void assertSameState() {
    assertThat(Node.checkpoint(after)).isEqualTo(Node.checkpoint(before));
    assertThat(after.queries().jobs().toList())
        .isNotEmpty()
        .isEqualTo(before.queries().jobs().toList());
    assertThat(after.queries().rows("").toList())
        .hasSize(3)
        .isEqualTo(before.queries().rows("").toList());
  }

  private void assertRebuilds(String why) {
    assertThat(operator.run("sync", "--server", empty.url()).ok().err())
        .contains("rebuilding the replica", why);
    assertThat(operator.replica()).isEqualTo(Node.checkpoint(after));
  }

  private void assertExportTellsOfTheSnapshot(long entry) {
    operator
        .run("audit", "export", home.resolve("again").toString(), "--server", empty.url())
        .fails(1, "restored from a snapshot of entry " + entry, "muster snapshot");
  }

  private Path export() {
    Path files = home.resolve("audit");
    operator.run("audit", "export", files.toString()).ok();
    return files;
  }

  private Finished restore(String... sources) {
    Stream<String> command =
        Stream.of("restore", "--service-key", keys.resolve("service.key").toString());
    return run(Stream.concat(command, Stream.of(sources)).toArray(String[]::new));
  }

  private Finished run(String... args) {
    Stream<String> cluster =
        Stream.of("--kafka", empty.kafkaUrl(), "--topic-prefix", empty.topicPrefix());
    return operator.run(Stream.concat(Stream.of(args), cluster).toArray(String[]::new));
  }

  private static void send(Muster muster, String jobId) {
    Muster.await(muster.ops().send(Actions.schedule(jobId, "")));
  }

  private static List<ByteString> entries(Muster muster) {
    try (EventStream log = muster.events(EventQuery.fromStart().view(EventQuery.View.AUDIT))) {
      return log.stream()
          .filter(logged -> logged.event().hasLink())
          .map(LoggedEvent::bytes)
          .toList();
    }
  }
}
