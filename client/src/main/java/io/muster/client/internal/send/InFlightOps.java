package io.muster.client.internal.send;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Receipt;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The ops that have left the queue and have no final receipt. Not thread-safe. */
final class InFlightOps {
  /** With this many unanswered, the service is behind, and larger ops serve it better than more. */
  private static final int WINDOW = 64;

  private static final int GATHER_SHARE = 3;

  /** The service commits no more often, so unless it answers early, sooner ops gain nothing. */
  private static final long LEAST_GATHER_NANOS = MILLISECONDS.toNanos(10);

  private static final long MOST_GATHER_NANOS = SECONDS.toNanos(1);
  private static final long ASK_AGAIN_NANOS = SECONDS.toNanos(1);

  private final Map<String, InFlightOp> byOpId = new LinkedHashMap<>();
  private final Set<InFlightOp> unanswered = new LinkedHashSet<>();
  private final Queue<InFlightOp> toRestamp = new ArrayDeque<>();
  private final Queue<InFlightOp> toRepeat = new ArrayDeque<>();
  private final GroupClock clock;
  private final RoundTrips roundTrips;
  private boolean anyReceipt;
  private long lastSentNanos;

  /** Counts the corrections of the clock. */
  private int clockEra;

  InFlightOps(GroupClock clock, RoundTrips roundTrips) {
    this.clock = clock;
    this.roundTrips = roundTrips;
  }

  boolean isEmpty() {
    return byOpId.isEmpty();
  }

  /**
   * Returns how much longer the next op should gather actions. The slower the receipts, the longer
   * that is, so a service that falls behind gets fewer and larger ops, and can catch up.
   */
  long gatherNanos(boolean answeredEarly) {
    if (unanswered.isEmpty()) return 0;
    long shareNanos = (lastSentNanos - unanswered.iterator().next().sentNanos) / GATHER_SHARE;
    long wholeNanos =
        Math.max(answeredEarly ? 0 : LEAST_GATHER_NANOS, Math.min(shareNanos, MOST_GATHER_NANOS));
    return lastSentNanos + wholeNanos - System.nanoTime();
  }

  /** Returns whether a new op may leave: none that may yet need a new stamp is ahead of it. */
  boolean hasRoom() {
    if (unanswered.isEmpty()) return true;
    return anyReceipt
        && unanswered.size() < WINDOW
        && unanswered.iterator().next().clockEra == clockEra;
  }

  /** Returns an op that must go out again before any new one. */
  @Nullable InFlightOp pollAgain() {
    while (!toRepeat.isEmpty()) {
      InFlightOp sending = toRepeat.remove();
      if (sending.op != null && !sending.decided().isDone()) return sending;
    }
    return toRestamp.poll();
  }

  /** Notes that an op is leaving. Returns the equal op that is already in flight, or this one. */
  InFlightOp markSent(InFlightOp sending, VerifiedOp op, long streamRun) {
    InFlightOp original = byOpId.putIfAbsent(op.id(), sending);
    if (original != null && original != sending) return original;
    if (sending.sends++ == 0) {
      sending.op = op;
      sending.signings++;
      sending.clockEra = clockEra;
      unanswered.add(sending);
    }
    sending.streamRun = streamRun;
    lastSentNanos = System.nanoTime();
    sending.sentNanos = lastSentNanos;
    return sending;
  }

  /** Takes in a receipt, and returns the op that should be told of it. */
  @Nullable InFlightOp receive(Receipt receipt) {
    InFlightOp sending = byOpId.get(receipt.getOpId());
    if (sending == null) return null;
    clock.hear(receipt);
    anyReceipt = true;
    if (unanswered.remove(sending) && sending.sends == 1) {
      roundTrips.add((System.nanoTime() - sending.sentNanos) / 1e6);
      // An op that was signed long ago can be judged by its old stamp.
      if (sending.draft != null) clock.hearAnswer(receipt, sending.sentNanos);
    }
    if (InFlightOp.isLast(receipt)) byOpId.remove(receipt.getOpId());
    if (!sending.needsNewStamp(receipt)) return sending;
    if (sending.clockEra == clockEra) {
      clock.correct(receipt);
      clockEra++;
    }
    sending.op = null;
    sending.sends = 0;
    toRestamp.add(sending);
    return null;
  }

  /**
   * Queues the ops whose receipts the event stream will not bring, to be sent again as they are.
   */
  void repeatUnheard(long streamRun) {
    if (!toRepeat.isEmpty()) return;
    long now = System.nanoTime();
    for (InFlightOp sending : byOpId.values()) {
      if (sending.streamRun != 0 && sending.streamRun == streamRun) continue;
      long pause = ASK_AGAIN_NANOS << Math.min(sending.sends - 1, 6);
      boolean atOnce = (streamRun != 0 && sending.own) || unanswered.contains(sending);
      if (atOnce || now - sending.sentNanos > pause) toRepeat.add(sending);
    }
  }

  /** Removes and returns the ops that have had no receipt for that long. */
  List<InFlightOp> removeOverdue(Duration timeout) {
    long now = System.nanoTime();
    List<InFlightOp> overdue =
        unanswered.stream()
            .filter(sending -> now - sending.createdNanos > timeout.toNanos())
            .toList();
    overdue.forEach(this::remove);
    return overdue;
  }

  void remove(InFlightOp sending) {
    unanswered.remove(sending);
    if (sending.op != null) byOpId.remove(sending.op.id(), sending);
  }

  List<InFlightOp> removeAll() {
    List<InFlightOp> all = new ArrayList<>(byOpId.values());
    all.addAll(toRestamp);
    byOpId.clear();
    unanswered.clear();
    toRestamp.clear();
    return all;
  }
}
