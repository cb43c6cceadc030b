package io.muster.cli.internal.audit;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.audit.internal.SampleLog;
import io.muster.audit.internal.file.AuditWriter;
import io.muster.audit.internal.file.AuditWriter.Rolling;
import io.muster.cli.Finished;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.OpIds;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Op;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.Rules;
import io.muster.rules.internal.Step;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class VerifyCommandTest {
  @TempDir Path home;
  @TempDir Path folder;
  private Auditor auditor;

  @BeforeEach
  void arrive() {
    auditor = new Auditor(home, folder);
  }

  @Test
  void aChangedCutOrDeletedFileFailsWithItsPlace() throws Exception {
    SampleLog.story().export(folder, Rolling.BY_SIZE);
    Path file;
    try (Stream<Path> files = Files.list(folder)) {
      file = files.findFirst().orElseThrow();
    }
    byte[] bytes = Files.readAllBytes(file);

    Files.write(file, Arrays.copyOf(bytes, bytes.length - 1));
    auditor.verify().fails(1, "failed at entry", file + ", byte", "cut off");

    bytes[bytes.length / 2] ^= 1;
    Files.write(file, bytes);
    auditor.verify().fails(1, "failed at entry", file + ", byte");

    Files.delete(file);
    auditor.verify().fails(1, folder.toString(), "no audit files");
  }

  @Test
  void oneBadLogAmongSeveralFailsAndLeavesTheOthersVerified() throws Exception {
    SampleLog.story().export(folder.resolve("good"), Rolling.BY_SIZE);
    Files.createFile(folder.resolve("0".repeat(32) + "-00000000000000000001.audit"));

    Finished all = auditor.verify();

    assertThat(all.exitCode()).isEqualTo(1);
    assertThat(all.out()).contains(SampleLog.GROUP);
    assertThat(all.err()).contains("failed at entry 1", "1 of 2 logs do not verify");
    auditor.verify("--group", SampleLog.GROUP).ok();
  }

  @Test
  void aLogOfNewerRulesAsksForAnUpgradeAndIsNotCalledDamaged() throws Exception {
    SampleLog log = new SampleLog();
    log.upgradeByANewerRelease();
    log.sink(folder, Rolling.BY_SIZE);

    for (Finished refused : List.of(auditor.verify(), auditor.restore(SampleLog.SERVICE))) {
      refused.fails(1, "entry 2", "version " + SampleLog.NEWER_VERSION);
      assertThat(refused.err().strip())
          .endsWith("upgrade Muster to read it")
          .doesNotContain("fail", "Exception");
    }
  }

  @Test
  void restoresHintFollowsTheFaultAndNotWordsThatTheFilesSupply() throws Exception {
    Path named = folder.resolve("not a trusted service key");
    Path file = SampleLog.story().export(named, Rolling.BY_SIZE).files().get(0);
    auditor.restore(SampleLog.OWNER).fails(1, SampleLog.SERVICE.did(), "with --trust");

    Files.write(file, new byte[1], StandardOpenOption.APPEND);

    assertThat(auditor.restore(SampleLog.SERVICE).fails(1, "use another copy").err())
        .doesNotContain("--trust");
  }

  @Test
  void aGroupWhoseFilesAreGoneFromTheSinksFolderIsNamed() throws Exception {
    SampleLog.story().export(folder.resolve(SampleLog.GROUP), Rolling.BY_SIZE);
    Path emptied = Files.createDirectory(folder.resolve("0".repeat(32)));

    Finished all = auditor.verify();
    assertThat(all.exitCode()).isEqualTo(1);
    assertThat(all.err()).contains(emptied + " has lost", "1 of 2 logs");
    auditor.restore(SampleLog.SERVICE).fails(1, "nothing was restored", emptied + " has lost");

    Files.delete(emptied);
    assertThat(auditor.verify().text()).contains("nothing signed lists the groups", "--group");
    auditor.verify("--group", "0".repeat(32)).fails(1, "no audit files of group");
  }

  /** The service signs no checkpoint for it, and any key can make the sink write such a log. */
  @Test
  void theLogOfAGroupThatWasNeverFoundedIsLeftOutAndNamed() throws Exception {
    String unfounded = "0".repeat(32);
    Op.Builder waiting =
        Op.newBuilder()
            .setGroupId(unfounded)
            .setHlc(HybridClock.reading(1_000, 0))
            .addParents(OpIds.of(999, new byte[1]))
            .addActions(SampleLog.claim(1));
    Step.Emitted entry =
        Rules.step(new MemoryStore(), VerifiedOp.sign(SampleLog.WORKER, waiting), 1_000, false)
            .events()
            .get(0);
    try (AuditWriter writer =
        AuditWriter.growing(folder.resolve(unfounded), unfounded, Rolling.BY_SIZE)) {
      writer.append(entry.event(), entry.bytes());
    }
    auditor.verify().fails(1, "never founded");
    auditor.restore(SampleLog.SERVICE).fails(1, "never founded");

    SampleLog.story().export(folder.resolve(SampleLog.GROUP), Rolling.BY_SIZE);

    Finished all = auditor.verify("--json").ok();
    assertThat(all.column("groupId")).containsExactly(SampleLog.GROUP);
    assertThat(all.err()).contains(unfounded, "never founded");
    auditor.verify("--group", unfounded).fails(1, "never founded");
  }

  @Test
  void restoreDoesNotTakeASnapshotOfAnotherGroupThanTheOneNamed() throws Exception {
    SampleLog log = SampleLog.story();
    log.export(folder, Rolling.BY_SIZE);
    String snapshot = log.snapshot(home.resolve("snapshot")).folder().toString();

    auditor
        .restore(SampleLog.SERVICE, "--snapshot", snapshot, "--group", "0".repeat(32))
        .fails(2, "is of group " + SampleLog.GROUP);
  }
}
