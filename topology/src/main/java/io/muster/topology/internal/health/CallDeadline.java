package io.muster.topology.internal.health;

import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.kafka.common.KafkaFuture;
import org.jspecify.annotations.Nullable;

/** A short time shared by some calls to Kafka, for callers that go on without an answer. */
public final class CallDeadline {
  public static final int MS = 2_000;

  private final long endNanos = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(MS);

  /** Returns nothing if the call has failed, or is not answered in time. */
  public <T> Optional<T> answer(@Nullable KafkaFuture<T> call) {
    if (call == null) return Optional.empty();
    try {
      long leftNanos = Math.max(0, endNanos - System.nanoTime());
      return Optional.ofNullable(call.get(leftNanos, TimeUnit.NANOSECONDS));
    } catch (ExecutionException | TimeoutException e) {
      return Optional.empty();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return Optional.empty();
    }
  }
}
