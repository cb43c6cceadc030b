package io.muster.ops.internal.crypto;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.muster.ops.internal.text.Hex;
import io.muster.ops.internal.text.TextFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Locale;

/** A key on disk: one line with the format's name and version, then the seed in hex. */
public final class KeyFile {
  private static final String FORMAT = "muster-ed25519-v1:";
  private static final int SEED_BYTES = 32;

  private KeyFile() {}

  public static byte[] read(Path file) throws IOException {
    String line = TextFile.read(file, 4096).strip().toLowerCase(Locale.ROOT);
    if (!line.startsWith(FORMAT) || !Hex.spells(line.substring(FORMAT.length()), SEED_BYTES)) {
      throw new IOException(file + " is not a Muster key file; make one with: muster key new NAME");
    }
    return Hex.parse(line.substring(FORMAT.length()));
  }

  public static void write(Path file, byte[] seed) throws IOException {
    Path folder = Files.createDirectories(file.toAbsolutePath().resolveSibling(""));
    // A temporary file is private from its creation, and a crash leaves no half-written key.
    Path draft = Files.createTempFile(folder, ".key", ".tmp");
    try {
      try (FileChannel out = FileChannel.open(draft, StandardOpenOption.WRITE)) {
        out.write(ByteBuffer.wrap((FORMAT + Hex.of(seed) + "\n").getBytes(US_ASCII)));
        out.force(true);
      }
      name(draft, file);
    } catch (FileAlreadyExistsException e) {
      throw new IOException(file + " already holds a key; choose another name", e);
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  /** A move checks and then renames, so of two at once both could win. A link cannot. */
  private static void name(Path draft, Path file) throws IOException {
    try {
      Files.createLink(file, draft);
    } catch (FileSystemException | UnsupportedOperationException takenOrNoLinks) {
      Files.move(draft, file);
    }
  }
}
