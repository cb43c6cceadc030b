package io.muster.cli.internal.audit;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.audit.internal.SampleLog;
import io.muster.audit.internal.file.AuditWriter.Rolling;
import io.muster.cli.Finished;
import io.muster.cli.Shell;
import io.muster.embedded.LoopbackPorts;
import io.muster.ops.SigningKey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class VerifyCommandTest {
  @TempDir Path home;
  @TempDir Path folder;

  @Test
  void aChangedCutOrDeletedFileFailsWithItsPlace() throws Exception {
    SampleLog.story().export(folder, Rolling.BY_SIZE);
    Path file;
    try (Stream<Path> files = Files.list(folder)) {
      file = files.findFirst().orElseThrow();
    }
    byte[] bytes = Files.readAllBytes(file);

    Files.write(file, Arrays.copyOf(bytes, bytes.length - 1));
    verify().fails(1, "failed at entry", file + ", byte", "cut off");

    bytes[bytes.length / 2] ^= 1;
    Files.write(file, bytes);
    verify().fails(1, "failed at entry", file + ", byte");

    Files.delete(file);
    verify().fails(1, folder.toString(), "no audit files");
  }

  @Test
  void oneBadLogAmongSeveralFailsAndLeavesTheOthersVerified() throws Exception {
    SampleLog.story().export(folder.resolve("good"), Rolling.BY_SIZE);
    Files.createFile(folder.resolve("0".repeat(32) + "-00000000000000000001.audit"));

    Finished all = verify();

    assertThat(all.exitCode()).isEqualTo(1);
    assertThat(all.out()).contains(SampleLog.GROUP);
    assertThat(all.err()).contains("failed at entry 1", "1 of 2 logs do not verify");
    verify("--group", SampleLog.GROUP).ok();
  }

  @Test
  void aLogOfNewerRulesAsksForAnUpgradeAndIsNotCalledDamaged() throws Exception {
    SampleLog log = new SampleLog();
    log.upgradeByANewerRelease();
    log.sink(folder, Rolling.BY_SIZE);

    for (Finished refused : List.of(verify(), restore(SampleLog.SERVICE))) {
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
    restore(SampleLog.OWNER).fails(1, SampleLog.SERVICE.did(), "with --trust");

    Files.write(file, new byte[1], StandardOpenOption.APPEND);

    assertThat(restore(SampleLog.SERVICE).fails(1, "use another copy").err())
        .doesNotContain("--trust");
  }

  private Finished restore(SigningKey key) throws IOException {
    Path file = Files.createTempDirectory(home, "key").resolve("service.key");
    key.save(file);
    return new Shell(home)
        .run(
            "restore",
            folder.toString(),
            "--service-key",
            file.toString(),
            "--kafka",
            "127.0.0.1:" + LoopbackPorts.free());
  }

  private Finished verify(String... options) {
    Stream<String> command = Stream.of("audit", "verify", folder.toString());
    return new Shell(home).run(Stream.concat(command, Stream.of(options)).toArray(String[]::new));
  }
}
