package io.muster.client.internal.session;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.muster.client.MusterException;
import io.muster.client.internal.send.GroupClock;
import io.muster.client.internal.transport.Outage;
import io.muster.client.internal.transport.Retrier;
import io.muster.client.internal.transport.Transport;

/** The group's time, from which every relative time counts. It is asked for unless it was heard. */
public final class GroupTime {
  private final GroupClock clock;
  private final Transport transport;
  private final Retrier retrier;

  /** Offline the answer is only a guess, so it must not move the stamps of ops ahead. */
  private final boolean offline;

  GroupTime(GroupClock clock, Transport transport, Retrier retrier, boolean offline) {
    this.clock = clock;
    this.transport = transport;
    this.retrier = retrier;
    this.offline = offline;
  }

  /** Returns whether {@link #nowMs} would return without the network. */
  public boolean isKnown() {
    return offline || clock.knowsTime();
  }

  /** Returns the time, asking for it through outages if need be. */
  public long nowMs() {
    return at(System.nanoTime());
  }

  /** Returns the time after asking at most once, or else the best that this machine knows. */
  public long bestGuessMs() {
    if (offline) return transport.timeMs();
    try {
      if (!clock.knowsTime()) clock.learn(transport.timeMs());
    } catch (Outage | MusterException ignored) {
      // The next call that needs the service reports it.
    }
    return clock.nowMs();
  }

  /** Returns the time of the service or the broker, or 0 if none answers at once. */
  public long askedMs() {
    try {
      return transport.timeMs();
    } catch (Outage | MusterException e) {
      return 0;
    }
  }

  /** Returns what the time was at a reading of {@link System#nanoTime}. */
  long at(long nanos) {
    if (offline) return transport.timeMs();
    if (!clock.knowsTime()) clock.learn(retrier.call(nanos, transport::timeMs));
    return clock.nowMs() - NANOSECONDS.toMillis(System.nanoTime() - nanos);
  }
}
