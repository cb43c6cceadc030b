package io.muster.audit.internal.history;

import io.muster.audit.internal.report.AuditReport;
import io.muster.audit.internal.report.JobHistoryRow;
import io.muster.rules.internal.Store;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.function.Consumer;

/** A job's history, kept back until the whole log has been verified. It may outgrow memory. */
public final class HeldRows {
  private final Store scratch;
  private long count;

  /** The store may be that of the {@link JobHistory}, whose keys are text. */
  public HeldRows(Store scratch) {
    this.scratch = scratch;
  }

  public void add(JobHistoryRow row) {
    scratch.put(key(count++), row.toByteArray());
  }

  public boolean isEmpty() {
    return count == 0;
  }

  /** Hands over the rows in order, each marked with what the report leaves uncovered. */
  public void release(AuditReport report, Consumer<JobHistoryRow> out) throws IOException {
    long uncovered = report.getUncoveredEntries();
    for (long index = 0; index < count; index++) {
      JobHistoryRow.Builder row =
          JobHistoryRow.newBuilder().mergeFrom(Objects.requireNonNull(scratch.get(key(index))));
      row.setUncovered(uncovered > 0 && row.getSequence() >= report.getUncoveredFrom());
      out.accept(row.setUncoveredEntries(uncovered).build());
    }
  }

  private static byte[] key(long index) {
    return ByteBuffer.allocate(Long.BYTES).putLong(index).array();
  }
}
