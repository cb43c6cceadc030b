package io.muster.server.internal.http;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/**
 * A number of places that accounts share. An account may hold half of what the others leave, so the
 * last place goes only to one that holds none. Those who wait are served in turn.
 */
public final class SharedPlaces {
  private final int total;
  private final Map<String, Integer> held = new HashMap<>();
  private final Deque<Place> awaited = new ArrayDeque<>();
  private int taken;

  public SharedPlaces(int total) {
    this.total = total;
  }

  public synchronized int taken() {
    return taken;
  }

  public synchronized Optional<Place> tryTake(String account) {
    Place place = new Place(account);
    return grant(place) ? Optional.of(place) : Optional.empty();
  }

  /** Waits for a place. It gives up early if the thread is interrupted. */
  public synchronized Optional<Place> take(String account, Duration wait) {
    Place place = new Place(account);
    if (grant(place)) return Optional.of(place);
    awaited.addLast(place);
    long endNanos = System.nanoTime() + wait.toNanos();
    try {
      while (!place.granted && endNanos - System.nanoTime() > 0) {
        TimeUnit.NANOSECONDS.timedWait(this, endNanos - System.nanoTime());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    if (place.granted) return Optional.of(place);
    awaited.remove(place);
    return Optional.empty();
  }

  private boolean grant(Place place) {
    int own = held.getOrDefault(place.account, 0);
    int free = total - taken;
    if (own == 0 ? free == 0 : own + 1 >= free) return false;
    held.put(place.account, own + 1);
    taken++;
    place.granted = true;
    return true;
  }

  private synchronized void release(Place place) {
    if (!place.granted) return;
    place.granted = false;
    held.computeIfPresent(place.account, (same, count) -> count == 1 ? null : count - 1);
    taken--;
    boolean served = false;
    for (var waiting = awaited.iterator(); waiting.hasNext(); ) {
      if (!grant(waiting.next())) continue;
      waiting.remove();
      served = true;
    }
    if (served) notifyAll();
  }

  /** One place. Closing it again has no effect. */
  public final class Place implements AutoCloseable {
    private final String account;
    private boolean granted;

    private Place(String account) {
      this.account = account;
    }

    @Override
    public void close() {
      release(this);
    }
  }
}
