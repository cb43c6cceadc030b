package io.muster.audit.internal.replay;

import com.google.protobuf.ByteString;
import io.muster.audit.internal.file.AuditRecord;
import io.muster.audit.internal.file.BadLogException;
import io.muster.ops.internal.crypto.Sha256;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Follows the files up to the entry of a snapshot. Nothing is taken from them there, but they must
 * be of the snapshot's history, and only they can tie an earlier known checkpoint to it.
 */
final class SnapshotJoin {
  private final KnownCheckpoint snapshot;
  private final @Nullable KnownCheckpoint known;
  private final List<AuditRecord.Gap> gaps = new ArrayList<>();
  private boolean unbrokenSinceKnown;
  private boolean tied;

  /** With no snapshot, its sequence is 0. */
  SnapshotJoin(KnownCheckpoint snapshot, @Nullable KnownCheckpoint known) throws BadLogException {
    this.snapshot = snapshot;
    this.known = known;
    if (snapshot.sequence() > 0) reach(snapshot.sequence(), snapshot.chainHead());
  }

  /** Returns whether the snapshot stands for that entry. */
  boolean holds(long sequence) {
    return sequence <= snapshot.sequence();
  }

  void accept(AuditRecord.Entry entry) throws BadLogException {
    if (entry.event().getLink().getMore()) return;
    reach(entry.event().getSequence(), ByteString.copyFrom(Sha256.of(entry.bytes())));
  }

  void accept(AuditRecord.Gap gap) throws BadLogException {
    gaps.add(gap);
    unbrokenSinceKnown = false;
    reach(gap.last(), gap.hash());
  }

  List<AuditRecord.Gap> gaps() {
    return List.copyOf(gaps);
  }

  /**
   * Throws if the known checkpoint is one that the snapshot stands for, and was not shown to be.
   */
  void requireTied() throws BadLogException {
    if (known == null || !holds(known.sequence()) || tied) return;
    throw new BadLogException(
        BadLogException.Fault.CHECKPOINT_TOO_EARLY,
        known.sequence(),
        "the files do not lead from the known checkpoint to the snapshot, at entry "
            + snapshot.sequence());
  }

  private void reach(long sequence, ByteString hash) throws BadLogException {
    boolean atSnapshot = sequence == snapshot.sequence();
    if (atSnapshot && !hash.equals(snapshot.chainHead())) {
      throw new BadLogException(
          sequence, "the snapshot was made from another history than these files");
    }
    if (known != null && known.isReachedBy(sequence, hash)) unbrokenSinceKnown = true;
    if (atSnapshot && unbrokenSinceKnown) tied = true;
  }
}
