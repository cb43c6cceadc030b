package io.muster.server.internal.read;

import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.SharedPlaces;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;

/** How long one read may wait for state, all told, and a bound on the reads that do. */
public final class ReadDeadline implements AutoCloseable {
  private static final long LIMIT_NANOS = TimeUnit.SECONDS.toNanos(5);
  private static final long FIRST_PAUSE_NANOS = 250_000;
  private static final long LONGEST_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  /** A store follows its commit within moments, so the shortest waits need no place. */
  private static final long FREE_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  private final long startNanos = System.nanoTime();
  private final Supplier<Optional<SharedPlaces.Place>> places;
  private long pauseNanos = FIRST_PAUSE_NANOS;
  private Optional<SharedPlaces.Place> place = Optional.empty();

  public ReadDeadline(SharedPlaces places, String account) {
    this.places = () -> places.tryTake(account);
  }

  /** Is {@link #pause} for a wait that thousands may share, and that none may make for free. */
  void pauseLong(String code, String cause) {
    if (place.isEmpty()) place = places.get();
    if (place.isEmpty()) throw ApiException.unavailable(code, cause);
    pauseNanos = LONGEST_PAUSE_NANOS;
    pause(code, cause);
  }

  /** Sleeps a little, or answers 503 with this code and cause once the time is up. */
  public void pause(String code, String cause) {
    if (!pauseUpTo(Duration.ofNanos(LIMIT_NANOS))) throw ApiException.unavailable(code, cause);
  }

  /** Sleeps a little and returns true, unless the read has lasted that long or may not wait. */
  boolean pauseUpTo(Duration limit) {
    long waitedNanos = System.nanoTime() - startNanos;
    if (waitedNanos > FREE_NANOS && place.isEmpty()) place = places.get();
    if (waitedNanos > limit.toNanos()
        || (waitedNanos > FREE_NANOS && place.isEmpty())
        || Thread.currentThread().isInterrupted()) {
      return false;
    }
    LockSupport.parkNanos(pauseNanos);
    pauseNanos = Math.min(pauseNanos * 3 / 2, LONGEST_PAUSE_NANOS);
    return true;
  }

  /** Gives up the place. */
  @Override
  public void close() {
    place.ifPresent(SharedPlaces.Place::close);
    place = Optional.empty();
  }
}
