package io.muster.audit.internal.replay;

import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.AuditReader;
import io.muster.audit.internal.file.AuditRecord;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.report.AuditReport;
import io.muster.ops.internal.crypto.Signatures;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Checkpoint;
import io.muster.proto.Event;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.state.Head;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Verifies one group's audit files to their end, from the first entry or from a snapshot. */
public final class Verifier {
  /** A shorter log is over before the native verifier has repaid its loading. */
  private static final long LONG_LOG_BYTES = 2 << 20;

  private final AuditLog log;
  private final Store store;
  private final Expectations expected;
  private final ServiceKeys serviceKeys;
  private final Replay replay;
  private final long snapshotSequence;
  private final SnapshotJoin join;
  private final AuditReport.Builder report = AuditReport.newBuilder();
  private UncoveredTail tail;

  /**
   * The store holds nothing of the group, or a snapshot that a trusted key has signed. It is left
   * with the replayed state.
   */
  public Verifier(AuditLog log, Store store, Expectations expected) throws BadLogException {
    this.log = log;
    this.store = store;
    this.expected = expected;
    this.serviceKeys = new ServiceKeys(expected.serviceKeys());
    this.replay = new Replay(store, log.groupId(), serviceKeys);
    Checkpoint start = replay.checkpoint();
    this.snapshotSequence = start.getSequence();
    this.join = new SnapshotJoin(KnownCheckpoint.of(start), expected.known());
    this.tail = new UncoveredTail(snapshotSequence, start.getLogTimeMs());
    report.setEntries(snapshotSequence).setCoveredTo(snapshotSequence);
  }

  /**
   * Returns what the files prove, or throws for the first entry that does not hold up.
   *
   * @param replayed is told of each part of an entry once it is in the store. Only the report says
   *     whether a checkpoint covers it.
   */
  public AuditReport run(Consumer<AuditRecord.Entry> replayed) throws IOException, BadLogException {
    if (log.files().isEmpty()) return conclude(false);
    if (log.sizeBytes() > LONG_LOG_BYTES) Signatures.accelerate();
    try (AuditReader reader = new AuditReader(log, snapshotSequence);
        ReadAhead ahead = new ReadAhead(reader, snapshotSequence)) {
      for (List<ReadAhead.Checked> batch = ahead.next(); !batch.isEmpty(); batch = ahead.next()) {
        for (ReadAhead.Checked checked : batch) accept(checked, replayed);
      }
      try {
        return conclude(reader.isMarkedAsEnded());
      } catch (BadLogException e) {
        throw e.place().isPresent() ? e : e.at(reader.place());
      }
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
  }

  /**
   * Returns the entries that the files were found to lack, all of which the snapshot stands for.
   */
  public List<AuditRecord.Gap> gaps() {
    return join.gaps();
  }

  private void accept(ReadAhead.Checked checked, Consumer<AuditRecord.Entry> replayed)
      throws BadLogException {
    try {
      if (checked.read() instanceof AuditRecord.Gap gap) {
        join.accept(gap);
      } else if (checked.read() instanceof AuditRecord.Entry entry) {
        if (join.holds(entry.event().getSequence())) {
          join.accept(entry);
        } else {
          replay(entry, checked.op());
          replayed.accept(entry);
        }
      } else if (checked.read() instanceof AuditRecord.Seal seal
          && (snapshotSequence == 0 || !join.holds(replay.sequence()))) {
        cover(replay.accept(seal.checkpoint()));
      }
    } catch (BadLogException e) {
      throw e.at(checked.read().place());
    }
  }

  private void replay(AuditRecord.Entry entry, @Nullable VerifiedOp op) throws BadLogException {
    Event event = entry.event();
    Optional<Step> step = replay.accept(event, entry.bytes(), op);
    if (op != null && step.isPresent()) {
      if (tail.isEmpty()) tail.startsAt(entry.place());
      tail.add(event, op, step.get(), did -> view().isMember(did));
    }
    if (!replay.isBetweenEntries()) return;
    report.setEntries(replay.sequence());
    KnownCheckpoint known = expected.known();
    if (known != null && known.isReachedBy(replay.sequence(), replay.chainHead())) {
      tail = new UncoveredTail(known.sequence(), event.getLogTimeMs());
    }
  }

  private void cover(Checkpoint signed) {
    if (signed.getSequence() == report.getCoveredTo()) return;
    report.setCoveredTo(signed.getSequence()).setCheckpoints(report.getCheckpoints() + 1);
    tail = new UncoveredTail(signed.getSequence(), signed.getLogTimeMs());
  }

  private AuditReport conclude(boolean markedAsEnded) throws BadLogException {
    requireKnownCheckpoint();
    if (!expected.allowsUnsignedTail()) requireCover(markedAsEnded);
    // A sink may be between two parts of an entry, which leaves no state to report.
    if (report.getEntries() > 0 && replay.isBetweenEntries()) {
      Checkpoint last = replay.checkpoint();
      report
          .setChainHead(Hex.of(last.getChainHead()))
          .setStateHash(Hex.of(last.getStateHash()))
          .setRootHash(Hex.of(last.getRootHash()));
    }
    tail.describeIn(report);
    return report
        .setGroupId(log.groupId())
        .setGrowing(!markedAsEnded)
        .setKeysPinned(serviceKeys.arePinned())
        .addAllServiceKeys(serviceKeys.met())
        .build();
  }

  private void requireKnownCheckpoint() throws BadLogException {
    KnownCheckpoint known = expected.known();
    if (known == null) return;
    if (report.getEntries() < known.sequence()) {
      throw new BadLogException(
          report.getEntries() + 1,
          "the log is cut off: the known checkpoint is at entry " + known.sequence());
    }
    join.requireTied();
    report.setKnownCheckpoint(known.sequence());
  }

  private void requireCover(boolean markedAsEnded) throws BadLogException {
    Head head = view().head().orElseThrow(() -> new BadLogException(1, "the files hold no entry"));
    if (!head.getFounded() && report.getCoveredTo() == 0 && expected.known() == null) {
      throw tail.uncovered(
          BadLogException.Fault.NEVER_FOUNDED, "whose ops wait for a group that was never founded");
    }
    tail.requireShort(markedAsEnded, expected.heartbeatInterval(), System.currentTimeMillis());
  }

  private GroupView view() {
    return new GroupView(store, log.groupId());
  }
}
