package io.muster.server.internal.ops;

import io.muster.proto.Receipt;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.SharedPlaces;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One posted op, from its admission until its caller has a reply and it has left the budget. */
final class PostedOp {
  /** What the caller waits for: the final receipt, the first, or only that Kafka has the op. */
  enum Wait {
    FINAL,
    FIRST,
    NONE
  }

  /** An op stays in the budget this long at least, however soon its caller gives up. */
  private static final long HOLD_MS = 30_000;

  private final String opId;
  private final String author;
  private final Wait wait;
  private final Budget.Hold hold;
  private final Supplier<Optional<SharedPlaces.Place>> parking;
  private final CompletableFuture<Receipt> reply = new CompletableFuture<>();
  private final CompletableFuture<Boolean> landed = new CompletableFuture<>();
  private @Nullable Receipt buffered;
  private Optional<SharedPlaces.Place> parked = Optional.empty();

  /** {@code parking} bounds the callers that wait on after a BUFFERED receipt. */
  PostedOp(
      String opId,
      String author,
      Wait wait,
      Budget.Hold hold,
      Supplier<Optional<SharedPlaces.Place>> parking) {
    this.opId = opId;
    this.author = author;
    this.wait = wait;
    this.hold = hold;
    this.parking = parking;
  }

  CompletableFuture<Receipt> reply() {
    return reply;
  }

  /** Starts the clocks, and returns what completes once no receipt is of interest any more. */
  CompletableFuture<Void> over(long timeoutMs) {
    CompletableFuture<Void> left =
        landed
            .completeOnTimeout(false, Math.max(timeoutMs, HOLD_MS), TimeUnit.MILLISECONDS)
            .thenRun(hold::release);
    CompletableFuture<Void> answered =
        reply
            .handle((receipt, failure) -> true)
            .completeOnTimeout(false, timeoutMs, TimeUnit.MILLISECONDS)
            .thenRun(this::stopWaiting);
    return CompletableFuture.allOf(left, answered);
  }

  void published(@Nullable Exception failure) {
    if (failure != null) {
      String cause =
          "Kafka did not confirm the op, which is safe to send again: " + failure.getMessage();
      fail(ApiException.unavailable("KAFKA_UNAVAILABLE", cause));
    } else if (wait == Wait.NONE) {
      acknowledge();
    }
  }

  synchronized void received(Receipt receipt) {
    landed.complete(true);
    if (wait == Wait.NONE) {
      acknowledge();
    } else if (wait == Wait.FINAL && receipt.getStatus() == Receipt.Status.BUFFERED && park()) {
      buffered = receipt;
    } else {
      reply.complete(receipt);
    }
  }

  void fail(ApiException why) {
    landed.complete(false);
    reply.completeExceptionally(why);
  }

  private void acknowledge() {
    reply.complete(Receipt.newBuilder().setOpId(opId).setAuthor(author).build());
  }

  private boolean park() {
    if (parked.isEmpty() && !reply.isDone()) parked = parking.get();
    return parked.isPresent();
  }

  private synchronized void stopWaiting() {
    parked.ifPresent(SharedPlaces.Place::close);
    parked = Optional.empty();
    if (buffered != null) reply.complete(buffered);
    if (reply.isDone()) return;
    reply.completeExceptionally(
        new ApiException(
            504,
            "NO_RECEIPT_YET",
            "op " + opId + " has no receipt yet; send the same op again to get it"));
  }
}
