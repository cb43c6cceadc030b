package io.muster.client.internal.send;

import io.muster.client.LoggedEvent;
import io.muster.client.MusterException;
import io.muster.client.RequestException;
import io.muster.client.internal.Futures;
import io.muster.client.internal.Log;
import io.muster.client.internal.transport.EventReader;
import io.muster.client.internal.transport.Retrier;
import io.muster.client.internal.transport.Subscription;
import io.muster.client.internal.transport.Transport;
import io.muster.ops.internal.concurrent.Daemons;
import io.muster.proto.Event;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/**
 * The one stream of this key's events that a connection keeps: receipts, grants and job changes. It
 * opens when first needed, and then has no gaps until the service refuses it or Kafka loses events.
 */
public final class ConnectionEvents implements AutoCloseable {
  /** Called on the event stream's thread, so it must not block. */
  public interface Listener {
    void onEvent(Event event);

    /**
     * The event stream has stopped for good, and events are missed until someone starts it again.
     */
    void onEnd(MusterException why);

    /** Kafka has trimmed events before they were heard. A new run has begun. */
    default void onGap() {}
  }

  private final Subscription fromNow;

  private final Transport transport;
  private final Retrier retrier;
  private final GroupClock clock;
  private final List<Listener> listeners = new CopyOnWriteArrayList<>();
  private @Nullable CompletableFuture<Long> opening;
  private volatile @Nullable EventReader reader;
  private long runs;
  private volatile long run;
  private volatile boolean closed;

  public ConnectionEvents(
      Transport transport, Retrier retrier, GroupClock clock, Subscription.View view) {
    this.fromNow = new Subscription(false, "", 0, true, view);
    this.transport = transport;
    this.retrier = retrier;
    this.clock = clock;
  }

  /** Later listeners hear of an event first, so a receipt comes after the changes that it made. */
  public void add(Listener listener) {
    listeners.add(0, listener);
  }

  public void remove(Listener listener) {
    listeners.remove(listener);
  }

  /** Returns the number of the current unbroken run of events, or 0 if there is none. */
  public long run() {
    return run;
  }

  /** Returns whether an event would be heard now, and not only after a reconnection. */
  public boolean isConnected() {
    EventReader open = reader;
    return open != null && open.isConnected();
  }

  /** Returns whether events come before their commit. */
  boolean isEarly() {
    EventReader open = reader;
    return open != null && open.isEarly();
  }

  /** Opens the event stream if need be. The future gives the number of its run. */
  public synchronized CompletableFuture<Long> start() {
    if (opening == null) {
      CompletableFuture<Long> opened = new CompletableFuture<>();
      long number = nextRun();
      opening = opened;
      Daemons.create("events", () -> read(number, opened)).start();
    }
    return opening;
  }

  @Override
  public void close() {
    closed = true;
    EventReader open = reader;
    if (open != null) open.close();
  }

  private void read(long number, CompletableFuture<Long> opened) {
    MusterException why = Retrier.closedError();
    try {
      for (long next = number; readRun(next, opened); ) next = nextRun();
    } catch (RuntimeException | Error e) {
      why = Futures.failure(e);
    }
    List<Listener> affected = run >= number ? List.copyOf(listeners) : List.of();
    synchronized (this) {
      run = 0;
      opening = null;
      reader = null;
    }
    opened.completeExceptionally(why);
    for (Listener listener : affected) listener.onEnd(why);
  }

  /** Returns true if the run ended at events that are gone, so that another should follow. */
  private boolean readRun(long number, CompletableFuture<Long> opened) {
    try (EventReader events = new EventReader(transport, retrier, fromNow)) {
      reader = events;
      if (closed) return false;
      retrier.checkOpen();
      run = number;
      if (!opened.complete(number)) {
        synchronized (this) {
          opening = CompletableFuture.completedFuture(number);
        }
        listeners.forEach(Listener::onGap);
      }
      for (LoggedEvent next = events.next(); next != null; next = events.next()) {
        clock.hear(next.event());
        for (Listener listener : listeners) listener.onEvent(next.event());
      }
      return false;
    } catch (RequestException e) {
      Log.warn("Going on without some events, since " + EventReader.lossIn(e));
      return true;
    }
  }

  private synchronized long nextRun() {
    return ++runs;
  }
}
