package io.muster.processors.internal.restore;

import static io.muster.audit.internal.SampleLog.GROUP;
import static io.muster.audit.internal.SampleLog.OWNER;
import static io.muster.audit.internal.SampleLog.SERVICE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.muster.audit.internal.SampleLog;
import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.snapshot.Backup;
import io.muster.audit.internal.snapshot.Snapshot;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.op.UnusableRecordException;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.ops.internal.statement.RestoreRecord;
import io.muster.ops.internal.statement.SnapshotChunks;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Action;
import io.muster.proto.Checkpoint;
import io.muster.proto.ClaimWork;
import io.muster.proto.Job;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.proto.RestoreStep;
import io.muster.proto.SignedRestoreStep;
import io.muster.proto.SnapshotChunk;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.StoredState;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The pipeline's side of a restore, step by step. */
class RestorationTest {
  private static final long NOW_MS = 1_800_000_000_000L;

  private final SampleLog history = new SampleLog();
  private MemoryStore cluster = new MemoryStore();
  private final List<Step> published = new ArrayList<>();
  private RulesVersion offered = RulesVersion.NEWEST;
  private Snapshot snapshot;
  private AuditLog log;

  @TempDir Path folder;

  @BeforeEach
  void liveAndBackUp() throws Exception {
    history.send(OWNER, SampleLog.addAdmin(SampleLog.WORKER));
    for (int first = 0; first < 6000; first += 1000) {
      history.send(
          OWNER,
          IntStream.range(first, first + 1000)
              .mapToObj(i -> SampleLog.schedule("job-" + i))
              .toArray(Action.Builder[]::new));
    }
    snapshot = history.snapshot(folder.resolve("snapshot"));
    history.send(OWNER, SampleLog.schedule("late", ByteString.copyFrom(new byte[250_000])));
    history.send(
        OWNER,
        Action.newBuilder()
            .setClaimWork(ClaimWork.newBuilder().setJobId("late").setLeaseDurationMs(3_600_000)));
    log = history.export(folder, SampleLog.EACH_ENTRY);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aRunCutOffAfterAnyStepCanBeRunAgainAndPublishesEachEntryOnce(boolean fromSnapshot)
      throws Exception {
    List<RestoreStep.Builder> steps = steps(fromSnapshot ? snapshot : null);
    assertThat(steps.size()).isGreaterThan(3);
    List<Step> lived = history.steps.subList(fromSnapshot ? 8 : 0, 10);

    for (int cut = 1; cut < steps.size(); cut++) {
      cluster = new MemoryStore();
      published.clear();
      send(SERVICE, steps.subList(0, cut), NOW_MS);
      assertThat(StoredState.head(cluster, GROUP)).isEmpty();
      assertThat(Restoration.isUnderWay(cluster, GROUP)).isTrue();

      send(SERVICE, steps, NOW_MS);

      assertThat(contents(cluster)).isEqualTo(contents(history.store));
      assertThat(entries(published)).isEqualTo(entries(lived));
    }
  }

  @Test
  void aSnapshotFillsTheTablesAndEndsEachWithTheRowThatQueriesWaitFor() throws Exception {
    log = new AuditLog(GROUP, List.of());
    send(SERVICE, steps(snapshot), NOW_MS);

    List<Job> jobs = published.stream().flatMap(step -> step.jobs().stream()).toList();
    List<Step.RowChange> rows = published.stream().flatMap(it -> it.groupRows().stream()).toList();
    List<Job> lived = history.steps.stream().limit(8).flatMap(it -> it.jobs().stream()).toList();
    assertThat(Set.copyOf(jobs)).hasSize(6000).isEqualTo(Set.copyOf(lived));
    assertThat(jobs).last().isEqualTo(lived.get(5999));
    List<Step.RowChange> adminAdded = history.steps.get(1).groupRows();
    assertThat(rows).hasSize(3).containsAll(adminAdded).last().isEqualTo(adminAdded.get(1));
  }

  @Test
  void noOtherKeyAndNoOldRunCanRestore() throws Exception {
    send(OWNER, steps(null), NOW_MS);
    assertThat(refusals()).containsExactly(Reason.KEY_NOT_ALLOWED);

    published.clear();
    send(SERVICE, steps(null), NOW_MS - Duration.ofHours(2).toMillis());
    assertThat(refusals()).containsOnly(Reason.OP_TOO_OLD);
    assertThat(cluster.sorted()).isEmpty();
  }

  @Test
  void aStepWithAnotherKeysSignatureIsForged() throws Exception {
    SignedRestoreStep.Builder signed =
        SignedRestoreStep.parseFrom(RestoreRecord.sign(OWNER, steps(null).get(0))).toBuilder();
    byte[] forged = signed.setSigner(SERVICE.publicKey()).build().toByteArray();

    assertThatThrownBy(() -> RestoreRecord.read(forged)).hasMessageContaining("signature is false");
  }

  @Test
  void aLiveGroupIsLeftAsItIs() throws Exception {
    cluster = new SampleLog().store;
    Map<String, String> before = contents(cluster);

    send(SERVICE, steps(snapshot), NOW_MS);

    assertThat(refusals()).containsExactly(Reason.GROUP_EXISTS);
    assertThat(contents(cluster)).isEqualTo(before);
  }

  @Test
  void aRunWithAStepMissingOrFromAnotherSourceDoesNotOpenTheGroup() throws Exception {
    List<RestoreStep.Builder> steps = steps(snapshot);
    steps.remove(2);
    send(SERVICE, steps, NOW_MS);
    send(SERVICE, steps(null), NOW_MS);

    assertThat(refusals()).containsExactly(Reason.INTEGRITY_FAILURE, Reason.GROUP_EXISTS);
    assertThat(StoredState.head(cluster, GROUP)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aVersionThatIsNotOfferedIsRefusedAndGoesOnOnceItIs(boolean fromSnapshot) throws Exception {
    SampleLog newer = new SampleLog(RulesVersion.V2);
    Snapshot start = newer.snapshot(folder.resolve("newer-snapshot"));
    newer.send(OWNER, SampleLog.complete("absent", 1));
    log = newer.export(folder.resolve("newer"), SampleLog.EACH_ENTRY);
    List<RestoreStep.Builder> steps = steps(fromSnapshot ? start : null);

    offered = RulesVersion.V1;
    send(SERVICE, steps, NOW_MS);

    assertThat(refusals()).containsExactly(Reason.UNSUPPORTED_VERSION);
    assertThat(receipts().get(0).getDetail()).contains("version 2", "muster cluster upgrade");
    assertThat(StoredState.head(cluster, GROUP)).isEmpty();

    offered = RulesVersion.V2;
    send(SERVICE, steps, NOW_MS);

    assertThat(refusals()).hasSize(1);
    assertThat(contents(cluster)).isEqualTo(contents(newer.store));
    assertThat(entries(published)).isEqualTo(entries(newer.steps.subList(fromSnapshot ? 1 : 0, 2)));
  }

  @Test
  void anEntryOfANewerReleaseIsRefusedAndDoesNotStopThePartition() throws Exception {
    SampleLog newer = new SampleLog();
    newer.upgradeByANewerRelease();
    RestoreStep.Builder begin =
        RestoreStep.newBuilder().setGroupId(GROUP).setBegin(RestoreStep.Begin.getDefaultInstance());
    RestoreStep.Builder entries =
        begin.clone().setEntries(RestoreStep.Entries.newBuilder().addAllEntries(newer.events));

    send(SERVICE, List.of(begin, entries), NOW_MS);

    assertAsksForAnUpgrade();
  }

  @Test
  void aSnapshotOfANewerReleaseIsRefusedAndDoesNotStopThePartition() throws Exception {
    ByteString data = SnapshotChunks.pack(new SampleLog().pairsOfANewerRelease());
    RestoreStep.Builder begin =
        RestoreStep.newBuilder()
            .setGroupId(GROUP)
            .setBegin(RestoreStep.Begin.newBuilder().setChunks(1));
    RestoreStep.Builder chunk = begin.clone().setChunk(SnapshotChunk.newBuilder().setData(data));

    send(SERVICE, List.of(begin, chunk), NOW_MS);

    assertAsksForAnUpgrade();
  }

  private void assertAsksForAnUpgrade() {
    assertThat(refusals()).containsExactly(Reason.UNSUPPORTED_VERSION);
    assertThat(receipts().get(0).getDetail())
        .contains("version " + SampleLog.NEWER_VERSION, "upgrade Muster");
    assertThat(StoredState.head(cluster, GROUP)).isEmpty();
  }

  private List<RestoreStep.Builder> steps(@Nullable Snapshot from) throws Exception {
    Backup backup = new Backup(log, from);
    Checkpoint end =
        backup.verify(new MemoryStore(), SampleLog.expecting(null, SERVICE.did())).end();
    List<RestoreStep.Builder> steps = new ArrayList<>();
    backup.steps(Checkpoints.sign(SERVICE, end), end.getSequence(), steps::add);
    return steps;
  }

  private void send(SigningKey key, List<RestoreStep.Builder> steps, long signedAtMs)
      throws UnusableRecordException {
    for (RestoreStep.Builder step : steps) {
      step.setRunId(RestoreRecord.newRunId(signedAtMs)).setSignedAtMs(signedAtMs);
      RestoreRecord record = RestoreRecord.read(RestoreRecord.sign(key, step));
      new Restoration(cluster, record, NOW_MS, published::add).apply(SERVICE.did(), offered);
    }
  }

  private List<Reason> refusals() {
    return receipts().stream().map(Receipt::getReason).toList();
  }

  private List<Receipt> receipts() {
    return published.stream()
        .flatMap(step -> step.events().stream())
        .filter(part -> !part.event().hasLink())
        .flatMap(part -> part.event().getReceiptsList().stream())
        .toList();
  }

  private static List<String> entries(List<Step> steps) {
    return steps.stream()
        .flatMap(step -> step.events().stream())
        .filter(part -> part.event().hasLink())
        .map(part -> Hex.of(Sha256.of(part.bytes())))
        .toList();
  }

  private static Map<String, String> contents(MemoryStore store) {
    Map<String, String> hashes = new HashMap<>();
    store.sorted().forEach((key, value) -> hashes.put(Hex.of(key), Hex.of(Sha256.of(value))));
    return hashes;
  }
}
