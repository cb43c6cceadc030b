package io.muster.audit.internal.replay;

import io.muster.audit.internal.file.AuditReader;
import io.muster.audit.internal.file.AuditRecord;
import io.muster.audit.internal.file.BadLogException;
import io.muster.ops.internal.op.VerifiedOp;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;

/**
 * Reads records a few batches ahead, and has the spare cores check their signatures. A fault is
 * held back until the good records before it are out, since one of them may fail replay.
 */
final class ReadAhead implements AutoCloseable {
  /** A record with the verified op that it holds, if it holds one. */
  record Checked(AuditRecord read, @Nullable VerifiedOp op) {}

  /** Records in order, and what is wrong with the one after them. */
  private record Batch(List<Checked> records, @Nullable BadLogException fault) {}

  private static final int CORES = Runtime.getRuntime().availableProcessors();
  private static final int BATCHES_AHEAD = Math.min(16, 2 + 2 * CORES);
  private static final int BATCH_RECORDS = 128;
  private static final int BATCH_BYTES = 128 << 10;

  private final AuditReader reader;
  private final long heldTo;
  private final ExecutorService helpers = Executors.newFixedThreadPool(Math.max(1, CORES - 1));
  private final Deque<FutureTask<Batch>> batches = new ArrayDeque<>();
  private boolean ended;
  private @Nullable BadLogException fault;

  /** Entries up to {@code heldTo} will not be replayed, so their ops are not checked. */
  ReadAhead(AuditReader reader, long heldTo) {
    this.heldTo = heldTo;
    this.reader = reader;
  }

  /** Returns the next records in order, and none at the end of the log. */
  List<Checked> next() throws IOException, BadLogException {
    while (fault == null) {
      while (!ended && batches.size() < BATCHES_AHEAD) readBatch();
      FutureTask<Batch> first = batches.poll();
      if (first == null) return List.of();
      // While a helper is on this batch, the caller checks later ones instead of idling.
      first.run();
      for (FutureTask<Batch> later : batches) if (!first.isDone()) later.run();
      Batch batch = await(first);
      fault = batch.fault();
      if (!batch.records().isEmpty()) return batch.records();
    }
    throw fault;
  }

  @Override
  public void close() {
    helpers.shutdownNow();
  }

  private void readBatch() throws IOException {
    List<AuditRecord> records = new ArrayList<>();
    BadLogException unreadable = readInto(records);
    FutureTask<Batch> batch = new FutureTask<>(() -> check(records, unreadable));
    batches.add(batch);
    helpers.execute(batch);
  }

  private @Nullable BadLogException readInto(List<AuditRecord> records) throws IOException {
    try {
      for (int bytes = 0; bytes < BATCH_BYTES && records.size() < BATCH_RECORDS; ) {
        AuditRecord read = reader.next();
        ended = read == null;
        if (read == null) break;
        records.add(read);
        if (read instanceof AuditRecord.Entry entry) bytes += entry.bytes().length;
        if (read instanceof AuditRecord.Seal seal) bytes += seal.checkpoint().getSerializedSize();
      }
      return null;
    } catch (BadLogException e) {
      ended = true;
      return e.place().isPresent() ? e : e.at(reader.place());
    }
  }

  private Batch check(List<AuditRecord> records, @Nullable BadLogException unreadable) {
    List<Checked> checked = new ArrayList<>();
    for (AuditRecord read : records) {
      try {
        VerifiedOp op =
            read instanceof AuditRecord.Entry entry && entry.event().getSequence() > heldTo
                ? Replay.opOf(entry.event())
                : null;
        checked.add(new Checked(read, op));
      } catch (BadLogException e) {
        return new Batch(checked, e.at(read.place()));
      }
    }
    return new Batch(checked, unreadable);
  }

  private static Batch await(Future<Batch> batch) throws InterruptedIOException {
    try {
      return batch.get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("the verification was interrupted");
    } catch (ExecutionException e) {
      throw new IllegalStateException(e);
    }
  }
}
