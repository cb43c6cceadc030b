package io.muster.client;

import io.muster.client.internal.transport.Subscription;

/** Which of a group's events to read. It is immutable: each option returns a changed copy. */
public final class EventQuery {
  /** How much of each event the HTTP API shows. Whoever reads Kafka itself sees all of it. */
  public enum View {
    /** All that the key may read. */
    VISIBLE,
    /** The key's own receipts and claims, and the jobs that it scheduled or holds. */
    OWN,
    /** The audit chain's entries and heartbeats, byte for byte. It takes the right to read all. */
    AUDIT
  }

  private final Subscription wanted;

  private EventQuery(
      boolean fromStart, String cursor, long after, boolean follow, Subscription.View view) {
    this.wanted = new Subscription(fromStart, cursor, after, follow, view);
  }

  /** Reads every event so far. */
  public static EventQuery fromStart() {
    return after(0);
  }

  /** Follows the events from the moment that the stream opens. */
  public static EventQuery fromNow() {
    return new EventQuery(false, "", 0, true, Subscription.View.VISIBLE);
  }

  /** Reads the events so far that come after the audit entry with this sequence. */
  public static EventQuery after(long sequence) {
    if (sequence < 0) throw new IllegalArgumentException("a sequence is not negative");
    return new EventQuery(true, "", sequence, false, Subscription.View.VISIBLE);
  }

  /** Reads the events so far after the one with this cursor, from the same kind of URL. */
  public static EventQuery resume(String cursor) {
    return new EventQuery(true, cursor, 0, false, Subscription.View.VISIBLE);
  }

  /** Goes on to wait for new events, instead of ending with the latest. */
  public EventQuery follow() {
    return with(true, wanted.view());
  }

  /** Chooses the view. The default is {@link View#VISIBLE}. */
  public EventQuery view(View view) {
    return with(wanted.follow(), Subscription.View.valueOf(view.name()));
  }

  EventQuery early() {
    return with(wanted.follow(), Subscription.View.EARLY);
  }

  Subscription subscription() {
    return wanted;
  }

  private EventQuery with(boolean follow, Subscription.View view) {
    return new EventQuery(
        wanted.fromStart(), wanted.cursor(), wanted.afterSequence(), follow, view);
  }
}
