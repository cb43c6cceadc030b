package io.muster.client.internal.transport;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.muster.client.MusterException;
import io.muster.client.UnavailableException;
import io.muster.client.internal.Futures;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Repeats calls through outages. An address that has never answered is more likely wrong than down,
 * so it is given up on sooner.
 */
public final class Retrier {
  /** A call that somebody waits for notices within this long that the service is back. */
  private static final long LONGEST_PAUSE_MS = 2_000;

  /** However many other calls succeed, a longer pause is not cut below this. */
  private static final long SHORTEST_MS = 250;

  private final Duration timeout;
  private final Duration connectTimeout;
  private final CountDownLatch closed = new CountDownLatch(1);
  private volatile boolean reached;

  /** Ends at the next call that succeeds, and is made only when someone waits for that. */
  private final AtomicReference<@Nullable CountDownLatch> back = new AtomicReference<>();

  public Retrier(Duration timeout, Duration connectTimeout) {
    this.timeout = timeout;
    this.connectTimeout = connectTimeout;
  }

  public Duration timeout() {
    return timeout;
  }

  public <T> T call(Supplier<T> attempt) {
    return call(System.nanoTime(), attempt);
  }

  /** Tries at least once, and then until the time-out has run from {@code sinceNanos}. */
  public <T> T call(long sinceNanos, Supplier<T> attempt) {
    Backoff backoff = new Backoff();
    while (true) {
      checkOpen();
      try {
        T result = attempt.get();
        reached = true;
        endPauses();
        return result;
      } catch (Outage outage) {
        if (outage.answered()) reached = true;
        Duration limit = reached ? timeout : connectTimeout;
        long leftMs = limit.toMillis() - NANOSECONDS.toMillis(System.nanoTime() - sinceNanos);
        if (leftMs <= outage.retryAfterMs()) {
          throw new UnavailableException("" + outage.getMessage(), outage);
        }
        long pauseMs = Math.min(leftMs, Math.min(LONGEST_PAUSE_MS, backoff.nextMs()));
        pause(Math.max(pauseMs, outage.retryAfterMs()));
      }
    }
  }

  /** Sleeps between these times, ending early if another call shows that the service is back. */
  void pauseUntilBack(long leastMs, long mostMs) {
    CountDownLatch succeeded =
        Objects.requireNonNull(
            back.updateAndGet(known -> known == null ? new CountDownLatch(1) : known));
    long firstMs = Math.max(leastMs, Math.min(mostMs, SHORTEST_MS));
    pause(firstMs);
    try {
      var unused = succeeded.await(mostMs - firstMs, MILLISECONDS);
    } catch (InterruptedException e) {
      throw Futures.interrupted(e);
    }
    checkOpen();
  }

  private void endPauses() {
    CountDownLatch awaited = back.get() == null ? null : back.getAndSet(null);
    if (awaited != null) awaited.countDown();
  }

  /** Sleeps, unless the connection is closed first. */
  public void pause(long ms) {
    try {
      if (closed.await(ms, MILLISECONDS)) throw closedError();
    } catch (InterruptedException e) {
      throw Futures.interrupted(e);
    }
  }

  public void checkOpen() {
    if (closed.getCount() == 0) throw closedError();
  }

  public static MusterException closedError() {
    return new MusterException("this Muster connection is closed; connect again");
  }

  public void close() {
    closed.countDown();
    endPauses();
  }
}
