package io.muster.client.internal.work;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.muster.client.RequestException;
import io.muster.client.internal.Log;
import io.muster.client.internal.transport.Backoff;
import io.muster.client.internal.transport.Outage;
import io.muster.ops.internal.concurrent.Daemons;
import io.muster.ops.internal.statement.VerifiedLogBatch;
import io.muster.proto.Job;
import io.muster.proto.LogWrite;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * Sends what a worker's attempts write, from a thread that starts with the first write.
 *
 * <p>An attempt's end is reported only once Kafka has its output, since a job that is Pending again
 * no longer says who held it. If logs cannot be sent while the service is otherwise in reach, a
 * failure waits for a few seconds and any other end not at all.
 */
final class LogShipper {
  private static final long GATHER_NANOS = MILLISECONDS.toNanos(200);
  private static final long PATIENCE_NANOS = SECONDS.toNanos(3);
  private static final long LONGEST_PAUSE_MS = 1_000;
  private static final int BATCH_BYTES = 512 << 10;

  /** What attempts that are still running may send in a second. */
  private static final int LIVE_BYTES = 512 << 10;

  private final Consumer<List<LogWrite>> send;
  private final BooleanSupplier inReach;
  private final AtomicLong weight = new AtomicLong();
  private final Backoff backoff = new Backoff();
  private final Set<UnsentOutput> waiting = new LinkedHashSet<>();
  private final Deque<End> ends = new ArrayDeque<>();
  private long liveAtNanos = System.nanoTime();
  private long retryAtNanos = System.nanoTime();
  private long triedNanos = System.nanoTime();
  private long outOfReachNanos = System.nanoTime();
  private long troubleSinceNanos;
  private boolean inTrouble;
  private boolean warned;
  private boolean started;
  private boolean closed;

  private record End(UnsentOutput output, boolean failed, Runnable report, long sinceNanos) {}

  /**
   * @param send tries once, and throws {@link Outage} if trying again may help
   * @param inReach tells whether an op might get through while logs do not
   */
  LogShipper(Consumer<List<LogWrite>> send, BooleanSupplier inReach) {
    this.send = send;
    this.inReach = inReach;
  }

  UnsentOutput open(Job job) {
    return new UnsentOutput(job, weight);
  }

  synchronized void wrote(UnsentOutput output) {
    if (closed || !waiting.add(output) || waiting.size() > 1) return;
    long soonNanos = System.nanoTime() + GATHER_NANOS;
    if (soonNanos - liveAtNanos > 0) liveAtNanos = soonNanos;
    if (!started) Daemons.create("logs", this::run).start();
    started = true;
    notifyAll();
  }

  /** Closes an attempt's output, and runs {@code report} when it is sent. It never waits. */
  void finish(UnsentOutput output, boolean failed, Runnable report) {
    output.close();
    End end = new End(output, failed, report, System.nanoTime());
    synchronized (this) {
      if (!output.isEmpty()) wrote(output);
      if (!isDue(end)) {
        if (failed) ends.addFirst(end);
        else ends.addLast(end);
        notifyAll();
        return;
      }
    }
    release(end);
  }

  void close() {
    synchronized (this) {
      closed = true;
      notifyAll();
    }
    releaseDue();
  }

  private void run() {
    try {
      for (Set<UnsentOutput> next = awaitNext(); !next.isEmpty(); next = awaitNext()) {
        ship(next);
        releaseDue();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      close();
    }
  }

  /** Returns what to send, most urgent first, or nothing once it is closed. */
  private synchronized Set<UnsentOutput> awaitNext() throws InterruptedException {
    Set<UnsentOutput> next = new LinkedHashSet<>();
    while (!closed && next.isEmpty()) {
      long nowNanos = System.nanoTime();
      long leftNanos =
          Math.max(retryAtNanos - nowNanos, ends.isEmpty() ? liveAtNanos - nowNanos : 0);
      if (waiting.isEmpty()) {
        wait();
      } else if (leftNanos > 0) {
        NANOSECONDS.timedWait(this, leftNanos);
      } else {
        ends.forEach(end -> next.add(end.output()));
        if (nowNanos - liveAtNanos >= 0) next.addAll(waiting);
      }
    }
    return next;
  }

  private void ship(Set<UnsentOutput> outputs) {
    List<LogWrite> writes = new ArrayList<>();
    Map<UnsentOutput, Long> lastOffsets = new LinkedHashMap<>();
    int bytes = 0;
    for (UnsentOutput output : outputs) {
      if (isFull(writes, bytes)) break;
      lastOffsets.put(output, -1L);
      for (LogWrite piece : output.pieces()) {
        if (isFull(writes, bytes)) break;
        writes.add(piece);
        bytes += piece.getSerializedSize();
        lastOffsets.put(output, piece.getOffset());
      }
    }
    try {
      if (!writes.isEmpty()) send.accept(writes);
    } catch (Outage outage) {
      troubled(outage.retryAfterMs());
      return;
    } catch (RuntimeException refusal) {
      warn(refusal);
    }
    shipped(lastOffsets, bytes);
  }

  private synchronized void shipped(Map<UnsentOutput, Long> lastOffsets, int bytes) {
    inTrouble = false;
    backoff.reset();
    lastOffsets.forEach(
        (output, offset) -> {
          output.forget(offset);
          waiting.remove(output);
          if (!output.isEmpty()) waiting.add(output);
        });
    triedNanos = System.nanoTime();
    if (triedNanos - liveAtNanos < 0) return;
    liveAtNanos = triedNanos + Math.max(GATHER_NANOS, SECONDS.toNanos(bytes) / LIVE_BYTES);
  }

  private synchronized void troubled(long retryAfterMs) {
    triedNanos = System.nanoTime();
    if (!inReach.getAsBoolean()) outOfReachNanos = triedNanos;
    if (!inTrouble) troubleSinceNanos = triedNanos;
    inTrouble = true;
    long pauseMs = Math.min(LONGEST_PAUSE_MS, Math.max(retryAfterMs, backoff.nextMs()));
    retryAtNanos = triedNanos + MILLISECONDS.toNanos(pauseMs);
  }

  private void warn(RuntimeException refusal) {
    synchronized (this) {
      if (warned || closed) return;
      warned = true;
    }
    boolean old = refusal instanceof RequestException refused && refused.status() == 404;
    Log.warn(
        "some job logs are not kept: "
            + (old ? "the service takes none; upgrade it" : refusal.getMessage()));
  }

  private void releaseDue() {
    List<End> due = new ArrayList<>();
    synchronized (this) {
      ends.removeIf(end -> isDue(end) && due.add(end));
    }
    due.forEach(this::release);
  }

  /** Output that its end has overtaken is still sent later, if there is room to keep it. */
  private void release(End end) {
    if (weight.get() > UnsentOutput.WORKER_BYTES) {
      end.output().forget(Long.MAX_VALUE);
      synchronized (this) {
        waiting.remove(end.output());
      }
    }
    end.report().run();
  }

  private boolean isDue(End end) {
    if (closed || end.output().isEmpty() || (inTrouble && !end.failed())) return true;
    long waitedNanos =
        Math.max(triedNanos - end.sinceNanos(), inTrouble ? triedNanos - troubleSinceNanos : 0);
    return Math.min(waitedNanos, triedNanos - outOfReachNanos) > PATIENCE_NANOS;
  }

  private static boolean isFull(List<LogWrite> writes, int bytes) {
    return writes.size() == VerifiedLogBatch.MOST_WRITES || bytes >= BATCH_BYTES;
  }
}
