package io.muster.server.internal.events;

import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/** The latest events of a group that someone follows. Followers share them, and keep a cursor. */
public final class GroupFeed {
  private static final int MOST_PER_BATCH = 64;

  private final NavigableMap<Long, CommittedEvent> events = new TreeMap<>();
  private final LongSupplier tailPosition;
  private long floor;
  private int followers;
  private long leftNanos;
  private volatile Runnable listener = () -> {};

  GroupFeed(LongSupplier tailPosition) {
    this.tailPosition = tailPosition;
    this.floor = tailPosition.getAsLong();
  }

  /** Returns the offset of the next event that this instance will read. */
  public long end() {
    return tailPosition.getAsLong();
  }

  /** Returns whether all the group's events from an offset on are here, or still to come. */
  public synchronized boolean covers(long offset) {
    return offset >= floor;
  }

  /** Waits for events from an offset on. It returns nothing if they have already been dropped. */
  public synchronized Optional<Batch> read(long from, long waitMs) throws InterruptedException {
    long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(waitMs);
    while (covers(from) && events.ceilingKey(from) == null && deadline - System.nanoTime() > 0) {
      TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
    if (!covers(from)) return Optional.empty();
    List<CommittedEvent> found =
        events.tailMap(from).values().stream().limit(MOST_PER_BATCH).toList();
    long next = found.isEmpty() ? Math.max(from, end()) : found.get(found.size() - 1).offset() + 1;
    return Optional.of(new Batch(found, next));
  }

  /** Sets the one quick listener that hears when events have come. */
  public void onWake(Runnable quick) {
    listener = quick;
  }

  /** Ends what {@link EventTail#follow} began. */
  public synchronized void leave() {
    followers--;
    leftNanos = System.nanoTime();
  }

  synchronized void join() {
    followers++;
  }

  synchronized boolean isDeserted(long forNanos) {
    return followers == 0 && System.nanoTime() - leftNanos > forNanos;
  }

  synchronized void add(CommittedEvent event) {
    events.put(event.offset(), event);
  }

  void wake() {
    synchronized (this) {
      notifyAll();
    }
    listener.run();
  }

  /** Drops the oldest event, and returns its size. */
  synchronized int dropOldest() {
    CommittedEvent oldest = events.pollFirstEntry().getValue();
    lostBefore(oldest.offset() + 1);
    return oldest.bytes().size();
  }

  synchronized void lostBefore(long offset) {
    floor = Math.max(floor, offset);
  }

  /** Sends followers away, to resume elsewhere. */
  synchronized void close() {
    floor = Long.MAX_VALUE;
    notifyAll();
  }
}
