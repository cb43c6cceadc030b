package io.muster.audit.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.muster.audit.internal.file.AuditWriter;
import io.muster.audit.internal.file.AuditWriter.Rolling;
import io.muster.audit.internal.file.Frame;
import io.muster.audit.internal.report.AuditReport;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Event;
import io.muster.rules.internal.RulesVersion;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The writer as the sink uses it: stopped anywhere, then fed from an earlier point. */
class GrowingLogTest {
  private static final Rolling SMALL = new Rolling(1_800, Long.MAX_VALUE);

  private final SampleLog ledger = SampleLog.story();
  @TempDir private Path path;

  @Test
  void afterACrashAtAnyByteTheLogReadsAndIsTakenUpWithNoGapOrRepeat() throws Exception {
    ledger.heartbeat();
    Folder whole = write(path.resolve("whole"), SMALL);
    List<Path> files = whole.log().files();
    int headerBytes = 86;
    Random random = new Random(6);
    for (int round = 0; round < 40; round++) {
      Path crashed = Files.createDirectory(path.resolve("crash-" + round));
      int last = random.nextInt(files.size());
      for (int i = 0; i <= last; i++) {
        byte[] bytes = Files.readAllBytes(files.get(i));
        int length = i < last ? bytes.length : random.nextInt(headerBytes, bytes.length);
        Files.write(crashed.resolve(files.get(i).getFileName()), Arrays.copyOf(bytes, length));
      }
      assertThat(new Folder(crashed).verifyAsFarAsItGoes().getGrowing()).isTrue();

      Folder resumed = write(crashed, SMALL);
      assertThat(resumed.verify()).as("round %s", round).isEqualTo(whole.verify());
    }
  }

  @Test
  void aCrashJustAfterTheNextFileWasMadeLeavesTheFormerWithoutItsMark() throws Exception {
    Folder folder = write(path, SMALL);
    List<Path> files = folder.log().files();
    byte[] first = Files.readAllBytes(files.get(0));
    Files.write(files.get(0), Arrays.copyOf(first, first.length - 13));
    Files.write(files.get(1), Arrays.copyOf(Files.readAllBytes(files.get(1)), 86));
    for (Path later : files.subList(2, files.size())) Files.delete(later);

    assertThat(write(path, SMALL).verify().getEntries()).isEqualTo(8);
  }

  @Test
  void aTailThatGoesBackInTimeVerifiesOnlyOnceACheckpointCoversIt() throws Exception {
    SampleLog log = new SampleLog(RulesVersion.V2);
    log.heartbeat();
    log.nowMs -= 7_200_000;
    log.send(SampleLog.OWNER, SampleLog.schedule("j"));
    assertThat(log.checkpoint().getLogTimeMs()).isEqualTo(log.nowMs);
    log.sink(path.resolve("early"), SMALL);
    log.heartbeat();
    log.sink(path.resolve("late"), SMALL);

    assertThatThrownBy(new Folder(path.resolve("early"))::verify).hasMessageContaining("span");
    assertThat(new Folder(path.resolve("late")).verify().getUncoveredEntries()).isZero();
  }

  @Test
  void anEntryInSeveralPartsMayBeInterruptedAndStaysInOneFile() throws Exception {
    for (int i = 0; i < 8; i++) {
      ledger.send(
          SampleLog.OWNER, SampleLog.schedule("big" + i, ByteString.copyFrom(new byte[250_000])));
    }
    ledger.send(SampleLog.OWNER, SampleLog.claim(8));
    Event lastPart = ledger.events.remove(ledger.events.size() - 1);
    assertThat(lastPart.getLink().getPart()).isPositive();
    AuditReport interrupted = write(path, SMALL).verify();
    assertThat(interrupted.getEntries()).isEqualTo(lastPart.getSequence() - 1);
    assertThat(interrupted.getUncoveredEntries()).isEqualTo(lastPart.getSequence() - 4);

    ledger.events.add(lastPart);
    assertThat(write(path, SMALL).verify().getRootHash())
        .isEqualTo(Hex.of(ledger.checkpoint().getRootHash()));
  }

  @Test
  void filesRollByLogTimeToo() throws Exception {
    Folder folder = write(path, new Rolling(Long.MAX_VALUE, 30_000));

    assertThat(folder.log().files()).hasSize(2);
    assertThat(folder.verify().getCoveredTo()).isEqualTo(4);
  }

  @Test
  void theLossOfTheNewestFileIsCaught() throws Exception {
    Folder folder = write(path, SMALL);
    Files.delete(folder.log().files().get(folder.log().files().size() - 1));

    assertThat(folder.finding()).hasMessageContaining("which is missing");
  }

  @Test
  void aGapIsRefusedAndNothingAfterItIsWritten() throws Exception {
    ledger.events.remove(2);

    assertThatThrownBy(() -> write(path, SMALL)).hasMessageContaining("expected entry 3");
    assertThat(new Folder(path).frames()).filteredOn(f -> f.kind() == Frame.ENTRY).hasSize(2);
  }

  @Test
  void anExportIsNeitherExtendedNorOverwritten() throws Exception {
    ledger.export(path, SMALL);

    assertThatThrownBy(() -> write(path, SMALL)).hasMessageContaining("is part of an export");
    assertThatThrownBy(() -> ledger.export(path, SMALL)).hasMessageContaining("already holds");
  }

  @Test
  void aLogCanBeWrittenWhereAFolderCannotBeOpenedAsOnWindows() throws Exception {
    try (FileSystem zip =
        FileSystems.newFileSystem(path.resolve("log.zip"), Map.of("create", "true"))) {
      assertThat(write(zip.getPath("/audit"), Rolling.BY_SIZE).verify().getEntries()).isEqualTo(8);
    }
  }

  @Test
  void aHeartbeatAloneLeavesNoFolderThatWouldLookEmptied() throws Exception {
    ledger.events.removeIf(Event::hasLink);

    try (AuditWriter writer = AuditWriter.growing(path.resolve("group"), SampleLog.GROUP, SMALL)) {
      ledger.feed(writer);
    }

    assertThat(path).isEmptyDirectory();
  }

  private Folder write(Path folder, Rolling rolling) throws Exception {
    ledger.sink(folder, rolling);
    return new Folder(folder);
  }
}
