package io.muster.graphs.internal.store;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.util.Objects.requireNonNull;

import io.muster.graphs.internal.proto.Blob;
import io.muster.ops.internal.text.Hex;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.UUID;

/** Blobs as files named {@code sha256/ab/abcd...}, which several processes may share. */
record FolderStore(Path folder) implements ContentStore {
  @Override
  public boolean has(Blob blob) throws IOException {
    return Files.isRegularFile(file(blob)) && Files.size(file(blob)) == blob.getSize();
  }

  @Override
  public Optional<InputStream> open(Blob blob) throws IOException {
    try {
      return Optional.of(Files.newInputStream(file(blob)));
    } catch (NoSuchFileException e) {
      return Optional.empty();
    }
  }

  @Override
  public void put(Blob blob, Source source) throws IOException {
    Path file = file(blob);
    Files.createDirectories(requireNonNull(file.getParent()));
    Path partial = file.resolveSibling("partial-" + UUID.randomUUID());
    try {
      try (InputStream in = source.open();
          OutputStream out = Files.newOutputStream(partial)) {
        if (!Blobs.copy(in, out).equals(blob)) throw new SourceChangedException();
      }
      Files.move(partial, file, ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(partial);
    }
  }

  @Override
  public void delete(Blob blob) throws IOException {
    Files.deleteIfExists(file(blob));
  }

  @Override
  public String toString() {
    return folder.toString();
  }

  private Path file(Blob blob) {
    String hash = Hex.of(blob.getSha256());
    return folder.resolve("sha256").resolve(hash.substring(0, 2)).resolve(hash);
  }
}
