package io.muster.processors.internal.verify;

import io.muster.ops.internal.op.UnusableRecordException;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.statement.RestoreRecord;
import io.muster.ops.internal.statement.VerifiedLogBatch;
import io.muster.processors.internal.LocalTrouble;
import io.muster.proto.RejectedRecord;
import org.jspecify.annotations.Nullable;

/** What the check of a record's size, framing and signature found. */
sealed interface Verdict {
  record Good(VerifiedOp op) implements Verdict {}

  record Restore(RestoreRecord record) implements Verdict {}

  record Logs(VerifiedLogBatch batch) implements Verdict {}

  record Bad(RejectedRecord.Fault fault, String detail) implements Verdict {}

  static Verdict on(byte @Nullable [] value) {
    try {
      return new Good(VerifiedOp.read(value));
    } catch (UnusableRecordException e) {
      return new Bad(e.fault(), e.detail());
    } catch (RuntimeException e) {
      if (LocalTrouble.caused(e)) throw e;
      return new Bad(RejectedRecord.Fault.UNREADABLE, "reading the record failed: " + e);
    }
  }
}
