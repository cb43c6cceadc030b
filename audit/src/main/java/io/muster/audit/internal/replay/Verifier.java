package io.muster.audit.internal.replay;

import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.AuditReader;
import io.muster.audit.internal.file.AuditRecord;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.report.AuditReport;
import io.muster.ops.internal.crypto.Signatures;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Checkpoint;
import io.muster.rules.internal.Store;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Verifies one group's audit files from the first entry to the last. */
public final class Verifier {
  /** A shorter log is over before the native verifier has repaid its loading. */
  private static final long LONG_LOG_BYTES = 2 << 20;

  private final AuditLog log;
  private final Replay replay;
  private final ServiceKeys serviceKeys;
  private final @Nullable KnownCheckpoint known;
  private final AuditReport.Builder report = AuditReport.newBuilder();

  /** The store must hold nothing of the group. It is left with the replayed state. */
  public Verifier(
      AuditLog log, Store store, ServiceKeys serviceKeys, @Nullable KnownCheckpoint known) {
    this.log = log;
    this.replay = new Replay(store, log.groupId(), serviceKeys);
    this.serviceKeys = serviceKeys;
    this.known = known;
  }

  /**
   * Returns what the files prove, or throws for the first entry that does not hold up.
   *
   * @param verified is told of each part of an entry once it has been checked and is in the store
   */
  public AuditReport run(Consumer<AuditRecord.Entry> verified) throws IOException, BadLogException {
    if (log.sizeBytes() > LONG_LOG_BYTES) Signatures.accelerate();
    try (AuditReader reader = new AuditReader(log);
        ReadAhead ahead = new ReadAhead(reader)) {
      for (List<ReadAhead.Checked> batch = ahead.next(); !batch.isEmpty(); batch = ahead.next()) {
        for (ReadAhead.Checked checked : batch) accept(checked, verified);
      }
      return conclude(reader);
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
  }

  private void accept(ReadAhead.Checked checked, Consumer<AuditRecord.Entry> verified)
      throws BadLogException {
    try {
      if (checked.read() instanceof AuditRecord.Entry entry) {
        replay.accept(entry.event(), entry.bytes(), checked.op());
        if (replay.isBetweenEntries()) endEntry();
        verified.accept(entry);
      } else if (checked.read() instanceof AuditRecord.Seal seal) {
        report.setCoveredTo(replay.accept(seal.checkpoint()).getSequence());
        report.setCheckpoints(report.getCheckpoints() + 1);
      }
    } catch (BadLogException e) {
      throw e.at(checked.read().place());
    }
  }

  private void endEntry() throws BadLogException {
    report.setEntries(replay.sequence());
    if (known == null || known.sequence() != replay.sequence()) return;
    if (!known.chainHead().equals(replay.chainHead())) {
      throw new BadLogException(
          known.sequence(),
          "its hash is not that of the known checkpoint: it or an entry before it was rewritten,"
              + " or the checkpoint is of another group");
    }
    report.setKnownCheckpoint(known.sequence());
  }

  private AuditReport conclude(AuditReader reader) throws BadLogException {
    long entries = report.getEntries();
    if (known != null && entries < known.sequence()) {
      throw new BadLogException(
              entries + 1,
              "the log is cut off: the known checkpoint is at entry " + known.sequence())
          .at(reader.place());
    }
    if (!reader.isGrowing() && (entries == 0 || report.getCoveredTo() < entries)) {
      throw new BadLogException(
              report.getCoveredTo() + 1,
              "no signed checkpoint covers the export from this entry on")
          .at(reader.place());
    }
    // A sink may be between two parts of an entry, which leaves no state to report.
    if (entries > 0 && replay.isBetweenEntries()) {
      Checkpoint last = replay.checkpoint();
      report
          .setChainHead(Hex.of(last.getChainHead()))
          .setStateHash(Hex.of(last.getStateHash()))
          .setRootHash(Hex.of(last.getRootHash()));
    }
    return report
        .setGroupId(log.groupId())
        .setGrowing(reader.isGrowing())
        .setKeysPinned(serviceKeys.arePinned())
        .addAllServiceKeys(serviceKeys.met())
        .build();
  }
}
