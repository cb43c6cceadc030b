package io.muster.client.internal.send;

import io.muster.client.internal.Futures;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Op;
import io.muster.proto.Receipt;
import io.muster.rules.internal.step.Bounds;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What waits to be sent, in order. Actions that stand next to each other leave in one op, so an op
 * is as large as the wait before it was long. Not thread-safe.
 */
final class OpQueue {
  /** Room for actions in an op. The rest is for its other fields and its signature. */
  static final int ACTION_BYTES = VerifiedOp.MAX_BYTES - (32 << 10);

  private static final int FRAMING_BYTES = 4;
  private static final int DEFERRED_PER_OP = 100;

  /** Requests, which share ops, and whole ops. */
  private final Queue<Object> waiting = new ArrayDeque<>();

  private final Set<DeferredAction> deferred = new LinkedHashSet<>();
  private final Backlog backlog;

  /** How many of those that wait are not requests of the SDK's own. */
  private int urgent;

  OpQueue(Backlog backlog) {
    this.backlog = backlog;
  }

  void add(Request request) {
    waiting.add(request);
    if (request.permits() > 0) urgent++;
  }

  void add(InFlightOp sending) {
    waiting.add(sending);
    urgent++;
  }

  void add(DeferredAction action) {
    deferred.add(action);
  }

  boolean isEmpty() {
    return waiting.isEmpty() && deferred.isEmpty();
  }

  /** Returns whether an op is waiting that more actions could join. */
  boolean nextCanGrow() {
    return !isEmpty() && !(waiting.peek() instanceof InFlightOp) && waiting.size() < Bounds.ACTIONS;
  }

  int size() {
    return waiting.size();
  }

  /**
   * Returns how long after the last op the next may leave, which is 0 if anything is in a hurry.
   */
  long spacingNanos() {
    if (urgent > 0 || deferred.isEmpty() || !nextCanGrow()) return 0;
    long least = Long.MAX_VALUE;
    for (DeferredAction action : deferred) least = Math.min(least, action.spacingNanos());
    return least;
  }

  /** Returns the next op, or null if it turns out that there is nothing to say. */
  @Nullable InFlightOp poll() {
    if (waiting.peek() instanceof InFlightOp sending) {
      waiting.remove();
      urgent--;
      return sending;
    }
    List<Request> resolved = new ArrayList<>();
    int bytes = 0;
    for (Iterator<DeferredAction> next = deferred.iterator(); next.hasNext(); ) {
      if (resolved.size() >= DEFERRED_PER_OP || bytes > ACTION_BYTES / 2) break;
      for (Request request : next.next().resolve()) {
        resolved.add(request);
        bytes += size(request);
      }
      next.remove();
    }
    List<Request> batch = new ArrayList<>();
    while (waiting.peek() instanceof Request request) {
      bytes += size(request);
      if (bytes > ACTION_BYTES + FRAMING_BYTES) break;
      if (batch.size() + resolved.size() == Bounds.ACTIONS) break;
      waiting.remove();
      if (request.permits() > 0) urgent--;
      batch.add(request);
    }
    batch.addAll(resolved);
    return batch.isEmpty() ? null : together(batch, Op.newBuilder());
  }

  /** Returns an op with these actions, whose receipt answers each of them. */
  InFlightOp together(List<Request> batch, Op.Builder op) {
    int permits = batch.stream().mapToInt(Request::permits).sum();
    Op envelope = op.build();
    Supplier<Op> draft =
        () -> {
          Op.Builder whole = envelope.toBuilder();
          for (Request request : batch) whole.addActions(request.finished().get());
          return whole.build();
        };
    InFlightOp sending = new InFlightOp(draft, !envelope.hasHlc(), batch.get(0).createdNanos());
    backlog.releaseOnAnswer(sending, permits);
    Futures.whenDone(
        sending.stored(),
        (stored, error) -> batch.forEach(request -> request.stored().lazySet(error == null)));
    boolean hasUsers = permits > 0;
    Futures.whenDone(
        sending.decided(),
        (receipt, error) -> {
          answer(batch, false, receipt, error);
          if (hasUsers) backlog.callbacks().execute(() -> answer(batch, true, receipt, error));
        });
    return sending;
  }

  private static void answer(
      List<Request> batch, boolean users, Receipt receipt, @Nullable Throwable error) {
    for (int i = 0; i < batch.size(); i++) {
      Request request = batch.get(i);
      if (users != (request.permits() > 0)) continue;
      if (error == null) request.answer(receipt, i);
      else request.reply().completeExceptionally(error);
    }
  }

  private static int size(Request request) {
    return request.action().getSerializedSize() + FRAMING_BYTES;
  }
}
