package io.muster.system.offline;

import static io.muster.system.offline.History.GROUP;
import static io.muster.system.offline.History.SERVICE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.snapshot.Backup;
import io.muster.audit.internal.snapshot.Snapshot;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.op.UnusableRecordException;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.ops.internal.statement.RestoreRecord;
import io.muster.ops.internal.text.Hex;
import io.muster.processors.internal.restore.Restoration;
import io.muster.proto.Checkpoint;
import io.muster.proto.Job;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.proto.RestoreStep;
import io.muster.proto.SignedRestoreStep;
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
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The pipeline's side of a restore, step by step. */
class RestorationTest {
  private static final long NOW_MS = 1_800_000_000_000L;

  private final History history = new History();
  private MemoryStore cluster = new MemoryStore();
  private final List<Step> published = new ArrayList<>();
  private Snapshot snapshot;
  private AuditLog log;

  @TempDir Path folder;

  @BeforeEach
  void liveAndBackUp() throws Exception {
    history.add(Actions.addAdmin(SigningKey.generate().did()));
    for (int op = 0; op < 6; op++) history.add(Actions.scheduleMany(op + "-", 1000));
    snapshot = history.snapshot(folder.resolve("snapshot"));
    history.add(Actions.schedule("late", "x".repeat(250_000)));
    history.add(Actions.claim("late"));
    log = history.export(folder);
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
    send(History.OWNER, steps(null), NOW_MS);
    assertThat(refusals()).containsExactly(Reason.KEY_NOT_ALLOWED);

    published.clear();
    send(SERVICE, steps(null), NOW_MS - Duration.ofHours(2).toMillis());
    assertThat(refusals()).containsOnly(Reason.OP_TOO_OLD);
    assertThat(cluster.sorted()).isEmpty();
  }

  @Test
  void aStepWithAnotherKeysSignatureIsForged() throws Exception {
    SignedRestoreStep.Builder signed =
        SignedRestoreStep.parseFrom(RestoreRecord.sign(History.OWNER, steps(null).get(0)))
            .toBuilder();
    byte[] forged = signed.setSigner(SERVICE.publicKey()).build().toByteArray();

    assertThatThrownBy(() -> RestoreRecord.read(forged)).hasMessageContaining("signature is false");
  }

  @Test
  void aLiveGroupIsLeftAsItIs() throws Exception {
    cluster = new History().store;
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

  private List<RestoreStep.Builder> steps(@Nullable Snapshot from) throws Exception {
    Backup backup = new Backup(log, from);
    Checkpoint end = backup.verify(new MemoryStore(), Set.of(SERVICE.did())).end();
    List<RestoreStep.Builder> steps = new ArrayList<>();
    backup.steps(Checkpoints.sign(SERVICE, end), end.getSequence(), steps::add);
    return steps;
  }

  private void send(SigningKey key, List<RestoreStep.Builder> steps, long signedAtMs)
      throws UnusableRecordException {
    for (RestoreStep.Builder step : steps) {
      step.setRunId(RestoreRecord.newRunId(signedAtMs)).setSignedAtMs(signedAtMs);
      RestoreRecord record = RestoreRecord.read(RestoreRecord.sign(key, step));
      new Restoration(cluster, record, NOW_MS, published::add)
          .apply(SERVICE.did(), RulesVersion.NEWEST);
    }
  }

  private List<Reason> refusals() {
    return published.stream()
        .flatMap(step -> step.events().stream())
        .filter(part -> !part.event().hasLink())
        .flatMap(part -> part.event().getReceiptsList().stream())
        .map(Receipt::getReason)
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
