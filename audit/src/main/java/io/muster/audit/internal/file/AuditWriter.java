package io.muster.audit.internal.file;

import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.proto.Checkpoint;
import io.muster.proto.Event;
import io.muster.proto.SignedCheckpoint;
import io.muster.rules.internal.refusal.RefusalWords;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Writes one group's log to rolling files. It skips what it already holds and refuses a gap, so it
 * can be fed from any point at or before its end.
 */
public final class AuditWriter implements Closeable {
  /** A new file starts with the first entry after either bound. Age is measured in log time. */
  public record Rolling(long maxBytes, long maxAgeMs) {
    public static final Rolling BY_SIZE = new Rolling(64 << 20, Long.MAX_VALUE);
  }

  private final Path folder;
  private final String groupId;
  private final boolean growing;
  private final Rolling rolling;
  private ChainPosition position = ChainPosition.START;
  private @Nullable OutputFile file;
  private @Nullable Long fileStartMs;
  private boolean sealed;

  private AuditWriter(Path folder, String groupId, boolean growing, Rolling rolling) {
    this.folder = folder;
    this.groupId = groupId;
    this.growing = growing;
    this.rolling = rolling;
  }

  /** Starts an export, which is whole only after {@link #finish}. */
  public static AuditWriter export(Path folder, String groupId, Rolling rolling)
      throws IOException {
    if (!AuditLog.in(Files.createDirectories(folder), groupId).files().isEmpty()) {
      throw new FileAlreadyExistsException(
          folder.toString(), null, "it already holds a log of this group; name another folder");
    }
    return new AuditWriter(folder, groupId, false, rolling);
  }

  /** Starts a log that has no end, or takes it up where its files stop. */
  public static AuditWriter growing(Path folder, String groupId, Rolling rolling)
      throws IOException, BadLogException {
    AuditWriter writer = new AuditWriter(folder, groupId, true, rolling);
    // The folder is made with its first file, since an empty one reads as a log that was lost.
    if (!Files.exists(folder)) return writer;
    List<Path> files = AuditLog.in(folder, groupId).files();
    if (!files.isEmpty()) writer.resume(files.get(files.size() - 1));
    return writer;
  }

  public ChainPosition position() {
    return position;
  }

  /** Takes any event of the group. It keeps new entries, and heartbeats for the latest entry. */
  public void append(Event event, byte[] bytes) throws IOException, BadLogException {
    if (event.hasHeartbeat()) appendCheckpoint(event.getHeartbeat());
    if (!event.hasLink() || position.hasPassed(event)) return;
    // A file holds only bytes that the chain covers.
    byte[] chained = RefusalWords.chained(event, bytes);
    ChainPosition next = position.then(event, chained);
    if (file == null || (!position.more() && isFull(file, event.getLogTimeMs()))) file = roll();
    if (fileStartMs == null) fileStartMs = event.getLogTimeMs();
    file.write(new Frame(Frame.ENTRY, chained));
    position = next;
    sealed = false;
  }

  /** Ends an export with a checkpoint, which must be that of its last entry. */
  public void finish(SignedCheckpoint signed) throws IOException, BadLogException {
    appendCheckpoint(signed);
    if (file == null || !isOfLastEntry(signed)) {
      throw new BadLogException(position.sequence(), "the checkpoint is not that of this entry");
    }
    file.write(Frame.empty(Frame.END));
    file.sync();
  }

  /** Lets readers see all that was appended. */
  public void flush() throws IOException {
    if (file != null) file.flush();
  }

  /** Forces all that was appended to disk and gives up the file handle. Appending may go on. */
  public void sync() throws IOException {
    if (file != null) file.sync();
  }

  @Override
  public void close() throws IOException {
    sync();
  }

  private void appendCheckpoint(SignedCheckpoint signed) throws IOException {
    if (file == null || sealed || !isOfLastEntry(signed)) return;
    file.write(new Frame(Frame.CHECKPOINT, signed.toByteArray()));
    sealed = true;
  }

  private boolean isOfLastEntry(SignedCheckpoint signed) throws InvalidProtocolBufferException {
    return Checkpoint.parseFrom(signed.getCheckpoint()).getChainHead().equals(position.hash());
  }

  private boolean isFull(OutputFile current, long logTimeMs) {
    return fileStartMs != null
        && (current.sizeBytes() >= rolling.maxBytes()
            || Math.abs(logTimeMs - fileStartMs) >= rolling.maxAgeMs());
  }

  /** The next file exists before the mark that promises it, so a crash leaves a readable log. */
  private OutputFile roll() throws IOException {
    sync();
    OutputFile next =
        OutputFile.create(
            folder, new FileHeader(groupId, growing, position.nextSequence(), position.hash()));
    if (file != null) {
      file.write(Frame.empty(Frame.CONTINUED));
      file.sync();
    }
    fileStartMs = null;
    return next;
  }

  private void resume(Path last) throws IOException, BadLogException {
    try (AuditReader reader =
        new AuditReader(new AuditLog(groupId, List.of(last)), Long.MAX_VALUE)) {
      for (AuditRecord read = reader.next(); read != null; read = reader.next()) {
        sealed = read instanceof AuditRecord.Seal;
        if (fileStartMs == null && read instanceof AuditRecord.Entry entry) {
          fileStartMs = entry.event().getLogTimeMs();
        }
      }
      if (!reader.isGrowing()) {
        throw new FileAlreadyExistsException(
            last.toString(), null, "it is part of an export; name another folder");
      }
      position = reader.position();
      file = OutputFile.resume(reader.place());
    }
  }
}
