package io.muster.audit.internal.snapshot;

import static io.muster.audit.internal.SampleLog.GROUP;
import static io.muster.audit.internal.SampleLog.OWNER;
import static io.muster.audit.internal.SampleLog.SERVICE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import com.google.protobuf.ByteString;
import io.muster.audit.internal.SampleLog;
import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.AuditRecord;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.replay.KnownCheckpoint;
import io.muster.proto.Event;
import io.muster.rules.internal.MemoryStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A snapshot of entry 3, beside a sink's files that hold one entry each. */
class MissingFilesTest {
  private static final int ENTRIES = 6;
  private static final int SNAPSHOT = 3;
  private static final int HEADER_BYTES = 86;
  private static final int MARK_BYTES = 13;

  private final SampleLog log = new SampleLog();
  private final List<KnownCheckpoint> checkpoints = new ArrayList<>();
  @TempDir Path folder;
  private Snapshot snapshot;
  private List<Path> files;

  @BeforeEach
  void live() throws Exception {
    for (int entry = 1; entry <= ENTRIES; entry++) {
      if (entry > 1) log.send(OWNER, SampleLog.schedule("job-" + entry));
      log.heartbeat();
      checkpoints.add(KnownCheckpoint.of(log.checkpoint()));
      if (entry == SNAPSHOT) snapshot = log.snapshot(folder.resolve("snapshot"));
    }
    files = log.sink(folder.resolve("whole"), SampleLog.EACH_ENTRY).files();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void everyArrangementGivesAllThatTheLastFileShowsOrNamesTheFirstGap(boolean onlyAHeader)
      throws Exception {
    for (int kept = 0; kept < 1 << (ENTRIES - 1); kept++) {
      Path copy = Files.createDirectory(folder.resolve("kept-" + kept));
      int firstGap = 0;
      for (int entry = ENTRIES - 1; entry >= 1; entry--) {
        if ((kept >> (entry - 1) & 1) == 1) copy(entry, copy, Integer.MAX_VALUE);
        else if (entry > SNAPSHOT) firstGap = entry;
      }
      copy(ENTRIES, copy, onlyAHeader ? HEADER_BYTES : Integer.MAX_VALUE);

      if (firstGap == 0) {
        assertThat(verify(copy).end().getSequence()).isEqualTo(onlyAHeader ? ENTRIES - 1 : ENTRIES);
      } else {
        assertThatThrownBy(() -> verify(copy), "with the files %s", kept)
            .hasMessageContainingAll("entries " + firstGap + " to", "missing");
      }
    }
  }

  @Test
  void aFileThatIsCutBackToItsHeaderIsAGapToo() throws Exception {
    Path copy = Files.createDirectory(folder.resolve("copy"));
    copy(4, copy, Integer.MAX_VALUE);
    copy(5, copy, HEADER_BYTES);
    copy(6, copy, HEADER_BYTES);

    assertThatThrownBy(() -> verify(copy)).hasMessageContaining("entries 5 to 5");
  }

  @Test
  void aLastFileWithOnlyAHeaderMustLinkToWhatComesBefore() throws Exception {
    SampleLog other = new SampleLog();
    for (int entry = 2; entry <= ENTRIES; entry++) other.send(OWNER, SampleLog.claim(1));
    List<Path> foreign = other.sink(folder.resolve("other"), SampleLog.EACH_ENTRY).files();
    Path afterAFile = Files.createDirectory(folder.resolve("after-a-file"));
    Path afterTheSnapshot = Files.createDirectory(folder.resolve("after-the-snapshot"));
    copy(4, afterAFile, (int) Files.size(files.get(3)) - MARK_BYTES);
    files = foreign;
    copy(5, afterAFile, HEADER_BYTES);
    copy(4, afterTheSnapshot, HEADER_BYTES);

    assertThatThrownBy(() -> verify(afterAFile)).hasMessageContaining("does not take up the chain");
    assertThatThrownBy(() -> verify(afterTheSnapshot)).hasMessageContaining("another history");
  }

  @Test
  void aKnownCheckpointIsHeldToBeforeAtAndAfterTheSnapshot() throws Exception {
    Path whole = folder.resolve("whole");
    for (KnownCheckpoint known : checkpoints) {
      assertThat(verify(whole, known).report().getKnownCheckpoint()).isEqualTo(known.sequence());
      KnownCheckpoint other =
          new KnownCheckpoint(known.sequence(), ByteString.copyFrom(new byte[32]));
      assertThatThrownBy(() -> verify(whole, other))
          .hasMessageContaining("not that of the known checkpoint");
    }
  }

  @Test
  void aGapBeforeTheSnapshotIsNamedAndCutsOffAnEarlierKnownCheckpoint() throws Exception {
    Path whole = folder.resolve("whole");
    Files.delete(files.get(1));

    assertThat(verify(whole, checkpoints.get(1)).gaps())
        .extracting(AuditRecord.Gap::first, AuditRecord.Gap::last)
        .containsExactly(tuple(2L, 2L));
    assertThatThrownBy(() -> verify(whole, checkpoints.get(0)))
        .hasMessageContaining("do not lead from the known checkpoint");
  }

  @Test
  void aSnapshotAloneIsHeldToAKnownCheckpoint() throws Exception {
    assertThat(verify(folder, checkpoints.get(SNAPSHOT - 1)).report().getCoveredTo())
        .isEqualTo(SNAPSHOT);
    assertThatThrownBy(() -> verify(folder, checkpoints.get(SNAPSHOT)))
        .hasMessageContaining("cut off");
    assertThatThrownBy(() -> verify(folder, checkpoints.get(0)))
        .hasMessageContaining("do not lead");
  }

  @Test
  void aSnapshotCoversNoLongTailAfterIt() throws Exception {
    log.nowMs += 3_600_000;
    log.send(OWNER, SampleLog.schedule("late"));
    log.events.removeIf(Event::hasHeartbeat);
    log.sink(folder, SampleLog.EACH_ENTRY);

    assertThatThrownBy(() -> verify(folder))
        .hasMessageContaining("no signed checkpoint covers entries 4 to 7");
  }

  private void copy(int entry, Path into, int mostBytes) throws IOException {
    Path file = files.get(entry - 1);
    byte[] bytes = Files.readAllBytes(file);
    Files.write(
        into.resolve(file.getFileName()), Arrays.copyOf(bytes, Math.min(bytes.length, mostBytes)));
  }

  private Backup.Proof verify(Path copy) throws IOException, BadLogException {
    return verify(copy, null);
  }

  private Backup.Proof verify(Path copy, @Nullable KnownCheckpoint known)
      throws IOException, BadLogException {
    return new Backup(AuditLog.in(copy, GROUP), snapshot)
        .verify(new MemoryStore(), SampleLog.expecting(known, SERVICE.did()));
  }
}
