package io.muster.audit.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.AuditReader;
import io.muster.audit.internal.file.AuditWriter.Rolling;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.file.FramePlace;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Harm done to an export's files by someone who does not repair the checksums. */
class DamageTest {
  private Folder folder;
  private List<Path> files;

  @BeforeEach
  void export(@TempDir Path path) throws Exception {
    SampleLog.story().export(path, new Rolling(1_800, Long.MAX_VALUE));
    folder = new Folder(path);
    files = folder.log().files();
    assertThat(files).hasSizeGreaterThan(2);
    assertThat(folder.verify().getEntries()).isEqualTo(8);
  }

  @Test
  void everyChangedByteIsLocated() throws IOException {
    for (Path file : files) {
      byte[] good = Files.readAllBytes(file);
      long frameStart = 0;
      for (int at = 0; at < good.length; at++) {
        byte[] changed = good.clone();
        changed[at] ^= (byte) (1 << (at % 8));
        Files.write(file, changed, StandardOpenOption.WRITE);

        FramePlace place = readersFinding().place().orElseThrow();
        assertThat(place.file()).isEqualTo(file);
        assertThat(place.offset()).isIn(frameStart, (long) at);
        frameStart = place.offset();
      }
      Files.write(file, good);
    }
  }

  @Test
  void aCutAtEveryLengthIsLocated() throws IOException {
    for (Path file : List.of(files.get(0), files.get(files.size() - 1))) {
      byte[] good = Files.readAllBytes(file);
      for (int length = good.length - 1; length >= 0; length--) {
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
          channel.truncate(length);
        }

        FramePlace place = readersFinding().place().orElseThrow();
        assertThat(place.file()).isEqualTo(file);
        assertThat(place.offset()).isLessThanOrEqualTo(length);
      }
      Files.write(file, good);
    }
  }

  @Test
  void eachMissingFileIsNamed() throws IOException {
    for (Path file : files) {
      Path aside = Files.move(file, folder.path().resolve("aside"));
      assertThat(folder.finding())
          .hasMessageContainingAll(file.getFileName().toString(), "missing");
      Files.move(aside, file);
    }
  }

  @Test
  void bytesAfterTheEndAreCaught() throws IOException {
    Files.write(files.get(files.size() - 1), new byte[1], StandardOpenOption.APPEND);

    assertThat(folder.finding()).hasMessageContaining("bytes follow the mark");
  }

  @Test
  void aFileCopiedOverAnotherIsCaught() throws IOException {
    Files.write(files.get(1), Files.readAllBytes(files.get(2)));

    assertThat(folder.finding().place().orElseThrow().file()).isEqualTo(files.get(1));
  }

  /** The reader alone is enough for these, and is quick enough to try every byte. */
  private BadLogException readersFinding() throws IOException {
    try (AuditReader reader = new AuditReader(new AuditLog(SampleLog.GROUP, files))) {
      int records = 0;
      while (reader.next() != null) records++;
      throw new AssertionError("all " + records + " records were read");
    } catch (BadLogException e) {
      return e;
    }
  }
}
