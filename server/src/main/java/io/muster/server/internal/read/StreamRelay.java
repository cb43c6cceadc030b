package io.muster.server.internal.read;

import io.muster.server.internal.events.EventFrames;
import io.muster.server.internal.http.Outlet;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import java.util.concurrent.TimeUnit;

/** Passes another instance's stream to a client. It reads no faster than the client does. */
final class StreamRelay implements HttpResponse.BodySubscriber<byte[]> {
  private static final long SILENCE_MS = EventFrames.LONGEST_SILENCE_MS + 5_000;

  private final CompletableFuture<Flow.Subscription> upstream = new CompletableFuture<>();
  private final CompletableFuture<Outlet> downstream = new CompletableFuture<>();
  private final CompletableFuture<Boolean> cancelled = new CompletableFuture<>();
  private volatile long heardNanos = System.nanoTime();

  /** Starts to pass the stream on. */
  void start(Outlet outlet) {
    downstream.complete(outlet);
    var unused = outlet.ended().thenRun(this::cancel);
    readMore();
    watch(outlet);
  }

  void cancel() {
    cancelled.complete(true);
    var unused = upstream.thenAccept(Flow.Subscription::cancel);
  }

  /** Runs an action once the relay is of no more use, whether or not it was started. */
  void whenOver(Runnable action) {
    var unused = cancelled.thenRun(action);
  }

  @Override
  public CompletionStage<byte[]> getBody() {
    return CompletableFuture.completedFuture(new byte[0]);
  }

  @Override
  public void onSubscribe(Flow.Subscription subscription) {
    upstream.complete(subscription);
  }

  @Override
  public void onNext(List<ByteBuffer> pieces) {
    heardNanos = System.nanoTime();
    ByteBuffer joined = ByteBuffer.allocate(pieces.stream().mapToInt(ByteBuffer::remaining).sum());
    pieces.forEach(joined::put);
    Outlet outlet = downstream.join();
    outlet.add(joined.array());
    outlet.flushThen(this::readMore);
  }

  @Override
  public void onError(Throwable failure) {
    var unused = downstream.thenAccept(Outlet::breakOff);
  }

  @Override
  public void onComplete() {
    var unused = downstream.thenAccept(outlet -> outlet.flushThen(outlet::end));
  }

  private void readMore() {
    heardNanos = System.nanoTime();
    var unused = upstream.thenAccept(subscription -> subscription.request(1));
  }

  /** The other instance may hang, or its machine vanish, without closing anything. */
  private void watch(Outlet outlet) {
    if (outlet.isOver()) return;
    long silentMs = outlet.isBehind() ? 0 : (System.nanoTime() - heardNanos) / 1_000_000;
    if (silentMs >= SILENCE_MS) {
      outlet.breakOff();
      return;
    }
    CompletableFuture.delayedExecutor(SILENCE_MS - silentMs, TimeUnit.MILLISECONDS, Runnable::run)
        .execute(() -> watch(outlet));
  }
}
