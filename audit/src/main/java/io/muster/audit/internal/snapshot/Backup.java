package io.muster.audit.internal.snapshot;

import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.AuditReader;
import io.muster.audit.internal.file.AuditRecord;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.replay.Expectations;
import io.muster.audit.internal.replay.Verifier;
import io.muster.audit.internal.report.AuditReport;
import io.muster.proto.Checkpoint;
import io.muster.proto.RestoreStep;
import io.muster.proto.SignedCheckpoint;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.Store;
import java.io.IOException;
import java.util.List;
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
   * @param gaps the entries that the files lack, all of which the snapshot stands for
   */
  public record Proof(Checkpoint end, AuditReport report, List<AuditRecord.Gap> gaps) {}

  /** Replays all of it into an empty store, and throws for the first thing that is wrong. */
  public Proof verify(Store store, Expectations expected) throws IOException, BadLogException {
    if (snapshot != null) {
      snapshot.manifest().require(log.groupId(), expected.serviceKeys());
      snapshot.loadInto(store, () -> {});
    }
    Verifier verifier = new Verifier(log, store, expected);
    AuditReport report = verifier.run(entry -> {});
    Checkpoint end = new GroupView(store, log.groupId()).checkpoint();
    if (end.getSequence() == 0) throw new BadLogException(1, "the files hold no entry");
    return new Proof(end, report, verifier.gaps());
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

  private void entries(long lastSequence, Consumer<RestoreStep.Builder> out)
      throws IOException, BadLogException {
    RestoreStep.Entries.Builder batch = RestoreStep.Entries.newBuilder();
    int bytes = 0;
    long sequence = snapshotSequence();
    try (AuditReader reader = new AuditReader(log, snapshotSequence())) {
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
