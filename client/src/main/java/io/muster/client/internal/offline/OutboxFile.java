package io.muster.client.internal.offline;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import com.google.protobuf.ByteString;
import io.muster.audit.internal.file.WholeFile;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.SignedOp;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.regex.Pattern;

/**
 * The ops of an outbox, as a journal that several processes may share. Each call takes the lock and
 * first reads what the others have appended. A change is on disk before its call returns.
 */
public final class OutboxFile {
  private static final String FORMAT = "muster.outbox.v1\n";
  private static final Pattern LATER_FORMAT =
      Pattern.compile("muster\\.outbox\\.v(?!1\n)[0-9]+\n.*", Pattern.DOTALL);

  /** After the format comes a UUID, new at each rewrite, which tells others to read afresh. */
  private static final int HEADER_BYTES = FORMAT.length() + 36;

  private static final int MIN_WASTE_BYTES = 64 << 10;

  private final Path folder;
  private final Path file;
  private final Map<String, VerifiedOp> ops = new LinkedHashMap<>();
  private String header = "";
  private long end;
  private long opBytes;

  /** The most ops, and the most bytes of them, that {@link #add} lets the outbox hold. */
  public record Capacity(int ops, long bytes) {}

  private interface Work<T> {
    T run() throws IOException;
  }

  public OutboxFile(Path folder) {
    this.folder = folder;
    this.file = folder.resolve("outbox");
  }

  /** Returns the ops, oldest first. */
  public List<VerifiedOp> ops() {
    return locked(() -> List.copyOf(ops.values()));
  }

  public int size() {
    return locked(ops::size);
  }

  /** Adds those that it does not hold and returns their number, or adds none and returns -1. */
  public int add(List<VerifiedOp> offered, Capacity capacity) {
    return locked(
        () -> {
          Map<String, VerifiedOp> fresh = new LinkedHashMap<>();
          for (VerifiedOp op : offered) if (!ops.containsKey(op.id())) fresh.put(op.id(), op);
          if (fresh.isEmpty()) return 0;
          long bytes = fresh.values().stream().mapToLong(OutboxFile::bytes).sum();
          if (ops.size() + fresh.size() > capacity.ops() || opBytes + bytes > capacity.bytes()) {
            return -1;
          }
          append(added(fresh.values()));
          fresh.values().forEach(this::hold);
          return fresh.size();
        });
  }

  /** Removes the ops and returns how many are left. */
  public int remove(Collection<String> opIds) {
    return locked(
        () -> {
          List<ByteString> records = new ArrayList<>();
          for (String id : opIds) {
            records.add(OutboxRecords.encode(OutboxRecords.REMOVED, ByteString.fromHex(id)));
          }
          append(ByteString.copyFrom(records));
          opIds.forEach(this::release);
          long live = opBytes + (long) ops.size() * OutboxRecords.size(0);
          if (ops.isEmpty() || end - live > Math.max(live, MIN_WASTE_BYTES)) rewrite();
          return ops.size();
        });
  }

  private synchronized <T> T locked(Work<T> work) {
    try {
      if (!Files.isDirectory(folder)) Files.createDirectories(folder);
      PathLock lock = PathLock.await(folder, "outbox.lock");
      try (lock) {
        refresh();
        return work.run();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
  }

  private void refresh() throws IOException {
    if (!Files.exists(file)) {
      ops.clear();
      opBytes = 0;
      rewrite();
    }
    int damagedBytes;
    try (FileChannel channel = FileChannel.open(file, READ)) {
      String found = US_ASCII.decode(read(channel, 0, HEADER_BYTES)).toString();
      if (LATER_FORMAT.matcher(found).matches()) {
        throw new IOException(file + " was written by a later release; upgrade Muster to read it");
      }
      if (!found.equals(header) || channel.size() < end) {
        ops.clear();
        opBytes = 0;
        header = found;
        end = HEADER_BYTES;
      }
      boolean headed = found.startsWith(FORMAT) && found.length() == HEADER_BYTES;
      OutboxRecords.Scan scan = OutboxRecords.scan(read(channel, end, channel.size() - end));
      for (OutboxRecords.Item item : scan.items()) {
        if (item.kind() == OutboxRecords.REMOVED) release(Hex.of(item.body()));
        else hold(VerifiedOp.trusted(SignedOp.parseFrom(item.body())));
      }
      end += scan.end();
      damagedBytes = scan.damagedBytes() + (headed ? 0 : HEADER_BYTES);
    }
    if (damagedBytes > 0) salvage(damagedBytes);
  }

  /** Fails once, so that the loss is told, and leaves a sound file for the next call. */
  private void salvage(int damagedBytes) throws IOException {
    header = "";
    Path copy = Files.createTempFile(folder, "outbox-", ".damaged");
    Files.copy(file, copy, StandardCopyOption.REPLACE_EXISTING);
    rewrite();
    throw new IOException(
        ("%s was damaged: %s bytes could not be read, and any op in them is lost. The other %s ops"
                + " are kept, and the old file is now %s; check what is missing, then try again")
            .formatted(file, damagedBytes, ops.size(), copy));
  }

  private void append(ByteString records) throws IOException {
    try (FileChannel channel = FileChannel.open(file, WRITE)) {
      // This drops the start of a record that a crash or a full disk has left behind.
      channel.truncate(end).position(end);
      ByteBuffer bytes = records.asReadOnlyByteBuffer();
      while (bytes.hasRemaining()) channel.write(bytes);
      channel.force(false);
    }
    end += records.size();
  }

  private void rewrite() throws IOException {
    String next = FORMAT + UUID.randomUUID();
    ByteString content = ByteString.copyFrom(next, US_ASCII).concat(added(ops.values()));
    WholeFile.write(file, content.toByteArray());
    header = next;
    end = content.size();
  }

  private void hold(VerifiedOp op) {
    if (ops.putIfAbsent(op.id(), op) == null) opBytes += bytes(op);
  }

  private void release(String opId) {
    VerifiedOp op = ops.remove(opId);
    if (op != null) opBytes -= bytes(op);
  }

  private static long bytes(VerifiedOp op) {
    return op.signed().getSerializedSize();
  }

  private static ByteString added(Collection<VerifiedOp> ops) {
    return ByteString.copyFrom(
        ops.stream()
            .map(op -> OutboxRecords.encode(OutboxRecords.ADDED, op.signed().toByteString()))
            .toList());
  }

  private static ByteBuffer read(FileChannel channel, long from, long length) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(Math.toIntExact(Math.max(0, length)));
    int last = 0;
    while (bytes.hasRemaining() && last >= 0) last = channel.read(bytes, from + bytes.position());
    return bytes.flip();
  }
}
