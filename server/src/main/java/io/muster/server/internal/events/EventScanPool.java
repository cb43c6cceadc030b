package io.muster.server.internal.events;

import io.muster.ops.internal.index.PartitionFetcher;
import io.muster.processors.internal.Installation;
import io.muster.server.internal.http.SharedPlaces;
import io.muster.topology.internal.config.Settings;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.function.Function;

/** Lends out a few fetchers for short looks at the events topic, and keeps them between uses. */
public final class EventScanPool implements AutoCloseable {
  private static final int FETCHERS = 2;
  private static final int MOST_WAITING = 16;
  private static final Duration WAIT = Duration.ofSeconds(5);

  private final SharedPlaces queue = new SharedPlaces(FETCHERS + MOST_WAITING);
  private final SharedPlaces turns = new SharedPlaces(FETCHERS);
  private final Deque<PartitionFetcher> idle = new ArrayDeque<>();
  private final Settings settings;
  private final Installation installation;
  private boolean closed;

  public EventScanPool(Settings settings, Installation installation) {
    this.installation = installation;
    this.settings = settings;
  }

  /** Returns what {@code reading} makes of a group's events, or nothing if no fetcher is free. */
  public <T> Optional<T> read(String groupId, String account, Function<EventScan, T> reading) {
    Optional<SharedPlaces.Place> queued = queue.tryTake(account);
    Optional<SharedPlaces.Place> turn = queued.flatMap(place -> turns.take(account, WAIT));
    try {
      return turn.map(place -> read(groupId, reading));
    } finally {
      turn.ifPresent(SharedPlaces.Place::close);
      queued.ifPresent(SharedPlaces.Place::close);
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    idle.forEach(PartitionFetcher::close);
    idle.clear();
  }

  private <T> T read(String groupId, Function<EventScan, T> reading) {
    int partition = installation.partitionOf(groupId);
    PartitionFetcher fetcher = borrow();
    try {
      return reading.apply(new EventScan(fetcher, installation.topics(), partition, groupId));
    } finally {
      giveBack(fetcher);
    }
  }

  private synchronized PartitionFetcher borrow() {
    return idle.isEmpty() ? EventConsumers.forThePast(settings) : idle.pop();
  }

  private synchronized void giveBack(PartitionFetcher fetcher) {
    if (closed) {
      fetcher.close();
    } else {
      idle.push(fetcher);
    }
  }
}
