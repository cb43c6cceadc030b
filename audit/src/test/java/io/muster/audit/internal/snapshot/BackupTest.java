package io.muster.audit.internal.snapshot;

import static io.muster.audit.internal.SampleLog.GROUP;
import static io.muster.audit.internal.SampleLog.OWNER;
import static io.muster.audit.internal.SampleLog.SERVICE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.muster.audit.internal.SampleLog;
import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.replay.Expectations;
import io.muster.ops.internal.statement.SnapshotChunks;
import io.muster.proto.SnapshotManifest;
import io.muster.rules.internal.MemoryStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What must be noticed in a snapshot or in audit files before anything is restored. */
class BackupTest {
  private static final Expectations TRUSTED = SampleLog.expecting(null, SERVICE.did());

  private final SampleLog history = new SampleLog();

  @TempDir Path folder;

  @Test
  void aScanThatMissesAPairIsNotSigned() throws IOException {
    history.send(OWNER, SampleLog.schedule("j"));
    NavigableMap<byte[], byte[]> torn = history.store.sorted();
    torn.pollLastEntry();
    SnapshotWriter writer = new SnapshotWriter(folder, GROUP);
    for (Map.Entry<byte[], byte[]> pair : torn.entrySet())
      writer.add(pair.getKey(), pair.getValue());

    assertThatThrownBy(() -> writer.finish(SERVICE)).hasMessageContaining("does not match its sum");
    assertThat(Snapshot.isIn(folder)).isFalse();
  }

  @Test
  void aChangedOrMissingChunkIsNamed() throws IOException {
    Backup backup = new Backup(AuditLog.in(folder, GROUP), history.snapshot(folder));
    Path chunk = folder.resolve("000000.snapshot");

    Files.write(chunk, new byte[] {0}, StandardOpenOption.APPEND);
    assertRefused(backup, chunk + " does not match its hash");
    Files.delete(chunk);
    assertRefused(backup, chunk + " is missing");
  }

  @Test
  void everyByteOfAManifestIsChecked() throws IOException {
    history.snapshot(folder);
    Path file = folder.resolve("manifest.snapshot");
    byte[] whole = Files.readAllBytes(file);

    for (int at = 0; at < whole.length; at++) {
      byte[] changed = whole.clone();
      changed[at] ^= 1;
      Files.write(file, changed);
      assertThatThrownBy(() -> Snapshot.open(folder)).isInstanceOf(BadSnapshotException.class);
    }
  }

  @Test
  void aSnapshotByAnotherKeyIsRefused() throws IOException {
    Backup backup = new Backup(AuditLog.in(folder, GROUP), history.snapshot(folder));

    assertThatThrownBy(
            () -> backup.verify(new MemoryStore(), SampleLog.expecting(null, OWNER.did())))
        .hasMessageContainingAll(SERVICE.did(), "not a trusted service key");
  }

  @Test
  void filesMustStartNoLaterThanTheEntryAfterTheSnapshot() throws Exception {
    Snapshot snapshot = history.snapshot(folder.resolve("snapshot"));
    history.send(OWNER, SampleLog.schedule("a"));
    history.send(OWNER, SampleLog.schedule("b"));
    List<Path> files = history.export(folder, SampleLog.EACH_ENTRY).files();

    Backup joined = new Backup(new AuditLog(GROUP, files.subList(1, 3)), snapshot);
    assertThat(joined.verify(new MemoryStore(), TRUSTED).end().getSequence()).isEqualTo(3);
    assertRefused(new Backup(new AuditLog(GROUP, files.subList(2, 3)), snapshot), "missing");
    assertRefused(new Backup(new AuditLog(GROUP, files.subList(1, 3)), null), "missing");
  }

  @Test
  void aSnapshotOfAnotherHistoryDoesNotJoinTheFiles() throws Exception {
    SampleLog other = new SampleLog();
    other.send(OWNER, SampleLog.schedule("theirs"));
    history.send(OWNER, SampleLog.schedule("ours"));

    assertRefused(
        new Backup(
            history.export(folder, SampleLog.EACH_ENTRY),
            other.snapshot(folder.resolve("snapshot"))),
        "another history");
  }

  @Test
  void aSnapshotOfNewerRulesAsksForAnUpgrade() throws IOException {
    ByteString chunk = SnapshotChunks.pack(history.pairsOfANewerRelease());
    SnapshotManifest.Builder draft =
        SnapshotManifest.newBuilder().addChunkHashes(Manifest.hashOf(chunk));
    Snapshot snapshot = Snapshot.start(folder, Manifest.sign(SERVICE, draft, history.checkpoint()));
    snapshot.offer(0, chunk);

    assertThatThrownBy(() -> snapshot.loadInto(new MemoryStore(), () -> {}))
        .isInstanceOf(BadSnapshotException.class)
        .hasMessageContainingAll("version " + SampleLog.NEWER_VERSION, "upgrade Muster");
  }

  private static void assertRefused(Backup backup, String why) {
    assertThatThrownBy(() -> backup.verify(new MemoryStore(), TRUSTED)).hasMessageContaining(why);
  }
}
