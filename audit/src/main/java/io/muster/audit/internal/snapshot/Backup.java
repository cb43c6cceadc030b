package io.muster.audit.internal.snapshot;

import com.google.protobuf.ByteString;
import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.AuditReader;
import io.muster.audit.internal.file.AuditRecord;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.replay.Replay;
import io.muster.audit.internal.replay.ServiceKeys;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.proto.Checkpoint;
import io.muster.proto.Event;
import io.muster.proto.RestoreStep;
import io.muster.proto.SignedCheckpoint;
import io.muster.rules.internal.Store;
import java.io.IOException;
import java.util.Collection;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What is left of a group: its audit files, or a snapshot and any files that go on from it. */
public record Backup(AuditLog log, @Nullable Snapshot snapshot) {
  /** Bounds both the record that carries some entries and the work that it asks for. */
  private static final int BATCH_BYTES = 512 << 10;

  private static final int BATCH_ENTRIES = 100;

  /**
   * What a backup proves.
   *
   * @param end where the group stands after the last entry
   * @param signedTo the last entry that a signed checkpoint covers
   */
  public record Proof(Checkpoint end, long signedTo) {}

  /** Replays all of it into an empty store, and throws for the first thing that is wrong. */
  public Proof verify(Store store, Collection<String> serviceKeys)
      throws IOException, BadLogException {
    if (snapshot != null) {
      snapshot.manifest().require(log.groupId(), serviceKeys);
      snapshot.loadInto(store, () -> {});
    }
    Replay replay = new Replay(store, log.groupId(), new ServiceKeys(serviceKeys));
    long signedTo = snapshotSequence();
    if (log.files().isEmpty()) return new Proof(replay.checkpoint(), signedTo);
    try (AuditReader reader = new AuditReader(log, snapshot == null)) {
      for (AuditRecord read = reader.next(); read != null; read = reader.next()) {
        try {
          if (read instanceof AuditRecord.Entry entry) {
            accept(replay, entry);
          } else if (read instanceof AuditRecord.Seal seal
              && replay.sequence() > snapshotSequence()) {
            signedTo = replay.accept(seal.checkpoint()).getSequence();
          }
        } catch (BadLogException e) {
          throw e.at(read.place());
        }
      }
    }
    if (replay.sequence() == 0) throw new BadLogException(1, "the files hold no entry");
    return new Proof(replay.checkpoint(), signedTo);
  }

  /** Hands over the steps that bring an empty cluster to a verified end. Each can be repeated. */
  public void steps(SignedCheckpoint end, long lastSequence, Consumer<RestoreStep.Builder> out)
      throws IOException, BadLogException {
    int chunks = snapshot == null ? 0 : snapshot.manifest().chunks();
    out.accept(step().setBegin(RestoreStep.Begin.newBuilder().setChunks(chunks)));
    for (int index = 0; snapshot != null && index < chunks; index++) {
      out.accept(step().setChunk(snapshot.chunk(index)));
    }
    if (lastSequence > snapshotSequence()) entries(lastSequence, out);
    out.accept(step().setFinish(end));
  }

  /** Returns the entry that the snapshot stands at; 0 without one. */
  public long snapshotSequence() {
    return snapshot == null ? 0 : snapshot.manifest().sequence();
  }

  private void accept(Replay replay, AuditRecord.Entry entry) throws BadLogException {
    Event event = entry.event();
    if (event.getSequence() > snapshotSequence()) {
      replay.accept(event, entry.bytes());
    } else if (event.getSequence() == snapshotSequence()
        && !event.getLink().getMore()
        && !ByteString.copyFrom(Sha256.of(entry.bytes())).equals(replay.chainHead())) {
      throw new BadLogException(
          event.getSequence(), "the snapshot was made from another history than these files");
    }
  }

  private void entries(long lastSequence, Consumer<RestoreStep.Builder> out)
      throws IOException, BadLogException {
    RestoreStep.Entries.Builder batch = RestoreStep.Entries.newBuilder();
    int bytes = 0;
    long sequence = snapshotSequence();
    try (AuditReader reader = new AuditReader(log, snapshot == null)) {
      // A sink may have added entries since the files were verified. Those are left out.
      while (sequence < lastSequence) {
        AuditRecord read = reader.next();
        if (read == null) throw new BadLogException(sequence + 1, "the files have shrunk");
        if (!(read instanceof AuditRecord.Entry entry) || entry.event().getSequence() <= sequence) {
          continue;
        }
        if (batch.getEntriesCount() == BATCH_ENTRIES
            || (bytes > 0 && bytes + entry.bytes().length > BATCH_BYTES)) {
          out.accept(step().setEntries(batch.build()));
          batch.clear();
          bytes = 0;
        }
        sequence = entry.event().getSequence();
        bytes += entry.bytes().length;
        batch
            .addEntriesBuilder()
            .setSequence(sequence)
            .setLogTimeMs(entry.event().getLogTimeMs())
            .setLink(entry.event().getLink());
      }
    }
    out.accept(step().setEntries(batch));
  }

  private RestoreStep.Builder step() {
    return RestoreStep.newBuilder()
        .setGroupId(log.groupId())
        .setSnapshotId(snapshot == null ? "" : snapshot.manifest().id());
  }
}
