package io.muster.system.service;

import static io.muster.system.service.Ops.action;
import static io.muster.system.service.Ops.admit;
import static io.muster.system.service.Ops.schedule;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.GroupRowPage;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.system.faults.FetchBrake;
import io.muster.system.faults.StaleFolder;
import io.muster.testkit.TestBroker;
import io.muster.testkit.TestService;
import io.muster.topology.internal.cluster.Doctor;
import io.muster.topology.internal.cluster.Finding;
import io.muster.topology.internal.config.Settings;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.utils.Utils;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.rocksdb.ColumnFamilyDescriptor;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.RocksDB;

/** No op runs on local state that differs from what Kafka holds. */
@Tag("full")
class StaleStateTest {
  private static final String MAX_AGE = "streams.state.cleanup.dir.max.age.ms";

  @TempDir Path scratch;
  @AutoClose private final Admin admin = Kafka.admin();
  @AutoClose private TestService service;
  private final SigningKey member = SigningKey.generate();
  private Settings settings;
  private Http http;

  @Test
  void aFolderThatMissedACompactedDeletionIsRebuiltThoughItsFilesLookNew() throws Exception {
    start(Map.of(MAX_AGE, "3600000"));
    service.stop();
    StaleFolder stale = StaleFolder.copyOf(folder(), scratch.resolve("copy"));
    service.restart();
    StaleFolder.shortenRetention(admin, settings.stateTopics());
    removeTheMemberAndCompact();
    service.stop();

    stale.putBack();
    service.restart();

    assertTheMemberIsGone();
    assertThat(rebuilds()).isEqualTo(Map.of("stale", 1));
    assertThat(Doctor.examine(settings))
        .filteredOn(finding -> finding.subject().equals("state"))
        .allMatch(finding -> finding.level() == Finding.Level.WARNING)
        .map(Finding::sentence)
        .satisfiesExactly(
            first -> assertThat(first).contains("delete.retention.ms is 1000", "kafka-configs.sh"),
            second -> assertThat(second).contains("state.cleanup.dir.max.age.ms is 3600000"));
  }

  @Test
  void aStandbyThatFellBehindACompactedDeletionIsRebuilt() throws Exception {
    start(Map.of(MAX_AGE, "-1", FetchBrake.SETTING, FetchBrake.class.getName()));
    service.stop();
    try (TestService other = service.startAnother()) {
      StaleFolder.shortenRetention(admin, settings.stateTopics());
      // Either may become the standby, and one that has just been built from nothing is trusted.
      other.restart();
      service.restart();
      http.apply(schedule("first", "k"));
      TestService owner;
      try (var unused = FetchBrake.onRestores(changelog(), Http.PATIENCE)) {
        // The standby gets no further than this.
        http.apply(schedule("last", "k"));
        removeTheMemberAndCompact();
        owner = http.metric("muster_partitions_active") == 1 ? service : other;
      }
      http = http.on(owner.equals(service) ? other : service);
      owner.stop();

      assertTheMemberIsGone();
      assertThat(rebuilds()).containsOnlyKeys("stale");
    }
  }

  @Test
  void aSoundFolderIsKeptUnlessItsTimeSaysThatItIsOld() throws Exception {
    start(Map.of());
    assertThat(Doctor.examine(settings))
        .contains(
            Finding.ok(
                "state",
                "delete.retention.ms is 604800000, and state.cleanup.dir.max.age.ms is 302400000"));
    service.restart();
    assertThat(rebuilds()).isEmpty();

    // This is what 0.1.0 leaves.
    service.stop();
    Files.delete(origin());
    service.restart();
    assertThat(rebuilds()).isEmpty();

    service.stop();
    Files.setLastModifiedTime(stores(), FileTime.from(Instant.now().minus(Duration.ofDays(4))));
    service.restart();
    assertThat(rebuilds()).isEqualTo(Map.of("stale", 1));
    http.applied(http.ops().by(member, schedule("after", "k")));
  }

  @ParameterizedTest(name = "with a note of its origin: {0}")
  @ValueSource(booleans = {true, false})
  void aFolderOfOtherTopicsIsRebuilt(boolean noted) throws Exception {
    start(Map.of());
    service.stop();
    try (TestService other = TestService.start(Map.of("topic.partitions", "1"))) {
      Http ghost = Http.withNewGroup(other);
      other.stop();
      Settings its = Settings.of(other.settings());
      Path from = Path.of(other.settings().get("state.dir"));
      Utils.delete(stores().getParent().toFile());
      Files.delete(origin());
      Files.move(from.resolve(its.applicationId()), stores().getParent());
      if (noted) Files.move(from.resolve(its.applicationId() + ".origin"), origin());

      service.restart();

      assertThat(ghost.on(service).receipt(ghost.ops().byOwner(Ops.noop()), "").getReason())
          .isEqualTo(Reason.UNKNOWN_GROUP);
      http.applied(http.ops().by(member, schedule("after", "k")));
      assertThat(rebuilds()).isEqualTo(Map.of("foreign", 1));
    }
  }

  @Test
  void aFolderThatIsAheadOfTheLogIsRebuilt() throws Exception {
    start(Map.of());
    service.stop();
    editRules(
        (rocks, offsets) ->
            rocks.put(offsets, changelog().toString().getBytes(UTF_8), Tuple.of(1_000_000)));

    service.restart();

    http.applied(http.ops().by(member, schedule("after", "k")));
    assertThat(rebuilds()).isEqualTo(Map.of("ahead", 1));
  }

  @Test
  void anOpThatWaitsDoesNotRunOnRowsThatDifferFromTheirRootHash() throws Exception {
    start(Map.of());
    service.stop();
    byte[] row = Table.GROUP_ROWS.key(prefix(), Tuple.of(RowNames.MEMBERS + member.did()));
    editRules((rocks, offsets) -> rocks.delete(row));
    VerifiedOp waiting = http.ops().by(member, schedule("waiting", "k"));

    try (Kafka kafka = new Kafka(settings.topics())) {
      kafka.publish(List.of(waiting));
      service.restart();
      assertThat(kafka.receipt(waiting).getStatus()).isEqualTo(Receipt.Status.APPLIED);
    }
    assertThat(rebuilds()).isEqualTo(Map.of("damaged", 1));
    assertThat(http.metric("muster_state_damaged_groups")).isZero();
  }

  @Test
  void damageDeepInTheChangelogIsFoundInTheBackgroundAndCostsOneRebuild() throws Exception {
    start(Map.of());
    for (int i = 0; i < 30; i++) http.apply(schedule("big" + i, "k", 200_000));
    service.stop();
    try (Kafka kafka = new Kafka(settings.topics())) {
      kafka.write(changelog(), Table.RESULTS.key(prefix(), Tuple.of("stray")), new byte[1]);
    }

    service.restart();

    await().atMost(Http.PATIENCE).until(() -> http.metric("muster_state_checks_total") > 0);
    assertThat(http.metric("muster_state_damaged_groups")).isOne();
    http.applied(http.ops().by(member, schedule("after", "k")));
    assertThat(rebuilds()).isEqualTo(Map.of("damaged", 1));
  }

  private void start(Map<String, String> given) {
    Map<String, String> all = new HashMap<>(given);
    all.put("topic.partitions", "1");
    service = TestService.start(all);
    settings = Settings.of(service.settings());
    http = Http.withNewGroup(service);
    http.apply(admit(member, ""));
    assertThat(rows()).contains(member.did());
  }

  private void removeTheMemberAndCompact() {
    http.apply(action("remove_member { member: '%s' }", member.did()));
    List<TopicPartition> logs =
        List.of(changelog(), new TopicPartition(settings.topics().groups(), 0));
    StaleFolder.awaitNoTombstones(
        TestBroker.shared().bootstrapServers(),
        logs,
        () -> http.apply(admit(SigningKey.generate(), "")));
  }

  private void assertTheMemberIsGone() {
    assertThat(http.receipt(http.ops().by(member, schedule("late", "k")), "").getReason())
        .isEqualTo(Reason.NOT_A_MEMBER);
    assertThat(http.get("/rows?limit=1000", GroupRowPage.parser()).getRowsList())
        .noneMatch(row -> row.getMember().toString().contains(member.did()));
  }

  private String rows() {
    return http.get("/rows", GroupRowPage.parser()).toString();
  }

  private Map<String, Integer> rebuilds() {

    Map<String, Integer> counts = new HashMap<>();
    for (String cause : List.of("stale", "ahead", "foreign", "damaged")) {
      int count = (int) http.metric("muster_state_rebuilds_total{cause=\"" + cause + "\"}");
      if (count > 0) counts.put(cause, count);
    }
    return counts;
  }

  private interface Edit {
    void apply(RocksDB rocks, ColumnFamilyHandle offsets) throws Exception;
  }

  private void editRules(Edit edit) throws Exception {
    List<ColumnFamilyDescriptor> families =
        List.of(
            new ColumnFamilyDescriptor(RocksDB.DEFAULT_COLUMN_FAMILY),
            new ColumnFamilyDescriptor("offsets".getBytes(UTF_8)));
    List<ColumnFamilyHandle> handles = new ArrayList<>();
    try (RocksDB rocks =
        RocksDB.open(stores().resolve("rocksdb/rules").toString(), families, handles)) {
      edit.apply(rocks, handles.get(1));
      handles.forEach(ColumnFamilyHandle::close);
    }
  }

  private byte[] prefix() {
    return StoredState.prefix(http.ops().groupId());
  }

  private TopicPartition changelog() {
    return new TopicPartition(settings.changelogTopic(), 0);
  }

  private Path folder() {
    return Path.of(service.settings().get("state.dir"));
  }

  private Path origin() {
    return folder().resolve(settings.applicationId() + ".origin");
  }

  private Path stores() {
    return folder().resolve(settings.applicationId()).resolve("0_0");
  }
}
