package io.muster.client.internal.send;

import io.muster.client.RefusedException;
import io.muster.proto.Action;
import io.muster.proto.Outcome;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;

/**
 * An action that waits for a place in an op.
 *
 * @param finished gives the action as it is to be signed, and may wait for the network
 * @param stored set once the log holds the action, which may be long before its reply
 * @param permits its share of the backlog. An action without any is the SDK's own, and its reply
 *     runs no user's code.
 */
public record Request(
    Action action,
    Supplier<Action> finished,
    AtomicBoolean stored,
    CompletableFuture<Receipt> reply,
    int permits,
    long createdNanos) {
  Request(Action action, Supplier<Action> finished, int permits) {
    this(
        action,
        finished,
        new AtomicBoolean(),
        new CompletableFuture<>(),
        permits,
        System.nanoTime());
  }

  /** Returns one of the SDK's own requests, which never wait for room. */
  public static Request own(Action.Builder action) {
    Action built = action.build();
    return new Request(built, () -> built, 0);
  }

  /** Returns one action's part of the receipt of its op. */
  public static Receipt partOf(Receipt receipt, int index) {
    if (index >= receipt.getOutcomesCount()) return receipt;
    Outcome outcome = receipt.getOutcomes(index);
    boolean applied = outcome.getReason() == Reason.NONE;
    return receipt.toBuilder()
        .clearOutcomes()
        .addAllOutcomes(outcome.getExistingJobId().isEmpty() ? List.of() : List.of(outcome))
        .setStatus(applied ? Receipt.Status.APPLIED : Receipt.Status.REJECTED)
        .setReason(outcome.getReason())
        .setDetail(outcome.getDetail())
        .setCode(outcome.getCode())
        .clearValues()
        .addAllValues(outcome.getValuesList())
        .build();
  }

  void answer(Receipt receipt, int index) {
    answer(partOf(receipt, index));
  }

  private void answer(Receipt receipt) {
    boolean queued = receipt.getReason() == Reason.IN_OUTBOX;
    if (queued || receipt.getStatus() == Receipt.Status.APPLIED) reply.complete(receipt);
    else reply.completeExceptionally(new RefusedException(receipt));
  }
}
