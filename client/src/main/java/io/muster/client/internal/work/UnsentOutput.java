package io.muster.client.internal.work;

import static io.muster.ops.internal.statement.VerifiedLogBatch.ATTEMPT_BYTES;
import static io.muster.ops.internal.statement.VerifiedLogBatch.START_BYTES;

import com.google.protobuf.ByteString;
import io.muster.proto.Job;
import io.muster.proto.LogWrite;
import java.io.ByteArrayOutputStream;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;

/**
 * What one attempt has written and the service does not have yet. It keeps what the service would:
 * the start and the end. Bytes that it leaves out still count in the offsets, which marks the cut.
 */
final class UnsentOutput {
  /** While a worker holds more than this in all, each of its attempts keeps little of its end. */
  static final long WORKER_BYTES = 32 << 20;

  private static final int LINE_START_BYTES = 8 << 10;
  private static final int LINE_END_BYTES = 1 << 10;
  private static final int PIECE_BYTES = 4 << 10;

  /** What a piece takes in memory beside its bytes. */
  private static final int PIECE_WEIGHT = 256;

  private final Job job;
  private final AtomicLong workerWeight;
  private final Deque<LogWrite> start = new ArrayDeque<>();
  private final Deque<LogWrite> rest = new ArrayDeque<>();

  /** The bytes just before {@code offset} that are in no piece yet. */
  private final ByteArrayOutputStream filling = new ByteArrayOutputStream();

  /** The latest bytes of a line that is too long, in a ring. */
  private byte[] lineEnd = new byte[0];

  private long lineBytes;
  private long offset;
  private long weight;
  private boolean closed;

  /** {@code workerWeight} sums what all of the worker's attempts hold. */
  UnsentOutput(Job job, AtomicLong workerWeight) {
    this.job = job;
    this.workerWeight = workerWeight;
  }

  synchronized void write(byte[] bytes, int from, int length) {
    if (closed) return;
    int kept = from;
    for (int at = from; at < from + length; at++) {
      // A progress bar draws each of its lines after a carriage return.
      if (bytes[at] == '\n' || bytes[at] == '\r') {
        endLine();
      } else if (++lineBytes > LINE_START_BYTES) {
        keep(bytes, kept, at);
        kept = at + 1;
        if (lineEnd.length == 0) lineEnd = new byte[LINE_END_BYTES];
        lineEnd[(int) ((lineBytes - LINE_START_BYTES - 1) % LINE_END_BYTES)] = bytes[at];
      }
    }
    keep(bytes, kept, from + length);
  }

  /** Ignores later writes. */
  synchronized void close() {
    endLine();
    closePiece();
    closed = true;
  }

  synchronized boolean isEmpty() {
    return weight == 0 && filling.size() == 0;
  }

  /** Returns the pieces in order. They stay until {@link #forget}, so a failed send loses none. */
  synchronized List<LogWrite> pieces() {
    closePiece();
    return Stream.concat(start.stream(), rest.stream()).toList();
  }

  /** Lets go of the pieces that start at or before an offset. */
  synchronized void forget(long lastOffset) {
    for (Deque<LogWrite> pieces : List.of(start, rest)) {
      while (!pieces.isEmpty() && pieces.element().getOffset() <= lastOffset) {
        weigh(pieces.remove(), -1);
      }
    }
  }

  private void endLine() {
    long over = lineBytes - LINE_START_BYTES;
    lineBytes = 0;
    if (over <= 0) return;
    int next = (int) (over % LINE_END_BYTES);
    if (over > LINE_END_BYTES) {
      closePiece();
      offset += over - LINE_END_BYTES;
    }
    if (over >= LINE_END_BYTES) keep(lineEnd, next, LINE_END_BYTES);
    keep(lineEnd, 0, next);
  }

  private void keep(byte[] bytes, int from, int until) {
    for (int at = from; at < until; ) {
      int length = Math.min(until - at, PIECE_BYTES - filling.size());
      filling.write(bytes, at, length);
      offset += length;
      at += length;
      if (filling.size() == PIECE_BYTES) closePiece();
    }
  }

  private void closePiece() {
    if (filling.size() == 0) return;
    LogWrite piece =
        LogWrite.newBuilder()
            .setJobId(job.getJobId())
            .setJobCreatedAtMs(job.getCreatedAtMs())
            .setAttempt(job.getAttempt())
            .setOffset(offset - filling.size())
            .setData(ByteString.copyFrom(filling.toByteArray()))
            .build();
    filling.reset();
    boolean crowded = workerWeight.get() > WORKER_BYTES;
    boolean isStart =
        rest.isEmpty() && !crowded && piece.getOffset() < START_BYTES && weight < 2 * START_BYTES;
    (isStart ? start : rest).add(piece);
    weigh(piece, 1);
    while (rest.size() > 2 && (crowded || weight > ATTEMPT_BYTES)) weigh(rest.remove(), -1);
  }

  private void weigh(LogWrite piece, int sign) {
    int amount = sign * (piece.getData().size() + PIECE_WEIGHT);
    weight += amount;
    workerWeight.addAndGet(amount);
  }
}
