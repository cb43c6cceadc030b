package io.muster.client.internal.transport;

import io.muster.client.LoggedEvent;
import io.muster.client.RequestException;
import io.muster.client.UnavailableException;
import io.muster.ops.internal.index.EventsGoneException;
import io.muster.proto.Event;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** Reads a group's events without gap or repeat, resuming from its cursor after each break. */
public final class EventReader implements AutoCloseable {

  private final Transport transport;
  private final Retrier retrier;
  private final Backoff backoff = new Backoff();
  private Subscription position;
  private volatile Frames frames;
  private volatile boolean broken;
  private volatile boolean early;
  private volatile boolean closed;

  /** Returns once the stream is open: no event from then on is missed. */
  public EventReader(Transport transport, Retrier retrier, Subscription subscription) {
    this.transport = transport;
    this.retrier = retrier;
    Opened opened = retrier.call(() -> open(transport, subscription));
    this.frames = opened.frames();
    this.position = opened.position();
  }

  /** Waits for the next event. Returns null at the end of the stream, or once it is closed. */
  public @Nullable LoggedEvent next() {
    long progressNanos = System.nanoTime();
    while (!closed) {
      try {
        if (broken) reopen();
        broken = false;
        Frames.Frame frame = frames.next();
        if (frame == null) return null;
        backoff.reset();
        progressNanos = System.nanoTime();
        long after = position.afterSequence();
        position = position.resumedAt(frame);
        early = frame.early();
        LoggedEvent logged = frame.parse(position.cursor());
        if (logged != null && isWanted(logged.event(), after)) return logged;
      } catch (Outage outage) {
        frames.close();
        boolean mayBeShared = broken || !frames.endedCleanly();
        broken = true;
        if (!closed) outlast(outage, progressNanos, mayBeShared);
      }
    }
    return null;
  }

  /** Returns what the events topic has lost. A refusal for any other reason is thrown again. */
  public static String lossIn(RequestException refusal) {
    if (!refusal.code().equals(EventsGoneException.CODE)) throw refusal;
    return ("" + refusal.getMessage()).replaceFirst("; .*", "");
  }

  public boolean isEarly() {
    return early;
  }

  /** Returns false between a break and the next connection. */
  public boolean isConnected() {
    return !broken;
  }

  @Override
  public void close() {
    closed = true;
    frames.close();
  }

  private record Opened(Frames frames, Subscription position) {}

  private static Opened open(Transport transport, Subscription subscription) {
    Frames frames = transport.open(subscription);
    try {
      Frames.Frame first = frames.next();
      return new Opened(frames, first == null ? subscription : subscription.resumedAt(first));
    } catch (RuntimeException e) {
      frames.close();
      throw e;
    }
  }

  private void reopen() {
    frames = open(transport, position).frames();
    if (closed) frames.close();
  }

  /** A follower waits for as long as it takes. A reader that expects an end gives up in time. */
  private void outlast(Outage outage, long progressNanos, boolean mayBeShared) {
    if (!position.follow() && System.nanoTime() - progressNanos > retrier.timeout().toNanos()) {
      throw new UnavailableException("" + outage.getMessage(), outage);
    }
    long scatterMs = mayBeShared ? transport.crowd().scatterMs() : 0;
    // A service that names a time is there, so the pauses need not grow.
    long pauseMs = outage.retryAfterMs() > 0 ? outage.retryAfterMs() : backoff.nextMs();
    retrier.pauseUntilBack(
        outage.retryAfterMs(), pauseMs + ThreadLocalRandom.current().nextLong(scatterMs + 1));
  }

  /** Kafka has no server to select events, so the selection is repeated here. */
  private boolean isWanted(Event event, long after) {
    boolean past = event.hasLink() ? event.getSequence() <= after : event.getSequence() < after;
    boolean audited = event.hasLink() || event.hasHeartbeat();
    return !past && (audited || position.view() != Subscription.View.AUDIT);
  }
}
