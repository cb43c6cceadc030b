package io.muster.graphs.internal.store;

import com.google.protobuf.ByteString;
import io.muster.graphs.internal.proto.Blob;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.text.Hex;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestInputStream;

/** Streams bytes to and from a content store, and checks all that it reads against its hash. */
public final class Blobs {
  /** Where a blob goes. Each opening starts afresh, since a download may be tried again. */
  @FunctionalInterface
  public interface Sink {
    OutputStream open() throws IOException;
  }

  private static final int MAX_IN_MEMORY_BYTES = 256 << 20;
  private static final int DOWNLOADS = 4;

  private final ContentStore store;

  public Blobs(ContentStore store) {
    this.store = store;
  }

  /** Copies a stream, and returns the name of what passed. */
  public static Blob copy(InputStream in, OutputStream out) throws IOException {
    DigestInputStream hashing = new DigestInputStream(in, Sha256.digest());
    long size = hashing.transferTo(out);
    ByteString hash = ByteString.copyFrom(hashing.getMessageDigest().digest());
    return Blob.newBuilder().setSha256(hash).setSize(size).build();
  }

  /** Stores a file even if its blob is there already, which mends one that has gone bad. */
  public void put(Blob blob, Path file) throws IOException {
    store.put(blob, () -> Files.newInputStream(file));
  }

  public Blob put(ByteString bytes) throws IOException {
    Blob blob = copy(bytes.newInput(), OutputStream.nullOutputStream());
    store.put(blob, bytes::newInput);
    return blob;
  }

  public void putIfAbsent(Blob blob, Path file) throws IOException {
    if (!store.has(blob)) put(blob, file);
  }

  /** Writes out a blob. If this throws, what was written must be thrown away. */
  public void read(Blob blob, Sink sink) throws IOException {
    if (blob.getSha256().size() != Sha256.BYTES) throw bad(blob, "is not a SHA-256");
    Blob wrong = null;
    for (int attempt = 1; attempt <= DOWNLOADS; attempt++) {
      InputStream in = store.open(blob).orElseThrow(() -> bad(blob, "is missing"));
      Blob found;
      try (in;
          OutputStream out = sink.open()) {
        found = copy(new Slice(in, blob.getSize() + 1), out);
      } catch (IOException e) {
        if (attempt == DOWNLOADS || Thread.currentThread().isInterrupted()) throw e;
        continue;
      }
      if (found.getSha256().equals(blob.getSha256()) && found.getSize() == blob.getSize()) return;
      // Damage on the way differs from one download to the next.
      if (found.equals(wrong)) throw corrupt(blob, found);
      wrong = found;
    }
    throw new IOException(
        "downloads from the store " + store + " arrive damaged; check the network");
  }

  public byte[] read(Blob blob) throws IOException {
    if (blob.getSize() > MAX_IN_MEMORY_BYTES) throw bad(blob, "is too large for a list of files");
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    read(
        blob,
        () -> {
          bytes.reset();
          return bytes;
        });
    return bytes.toByteArray();
  }

  private BadBlobException corrupt(Blob blob, Blob found) {
    BadBlobException corrupt = bad(blob, "is corrupt");
    try {
      // Only bytes that fail their own hash are dropped: a wrong size may be the caller's fault.
      if (found.getSize() == blob.getSize()) store.delete(blob);
    } catch (IOException mayNotDelete) {
      corrupt.addSuppressed(mayNotDelete);
    }
    return corrupt;
  }

  private BadBlobException bad(Blob blob, String fault) {
    return new BadBlobException(
        "the blob " + Hex.of(blob.getSha256()) + " " + fault + " in the store " + store);
  }
}
