package io.muster.topology.internal.events;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * The feeds of one instance, which share one byte budget, and the tail's place in each partition.
 */
final class Feeds {
  /** A feed outlives its last follower, so that one that reconnects finds its place in memory. */
  private static final long LINGER_NANOS = TimeUnit.SECONDS.toNanos(30);

  private static final int BYTES_PER_ENTRY = 256;

  private final Map<String, Feed> feeds = new HashMap<>();
  private final Deque<Feed> arrivalOrder = new ArrayDeque<>();
  private final Set<Feed> unwoken = new HashSet<>();
  private final AtomicLongArray positions;
  private final long budgetBytes;
  private long heldBytes;

  Feeds(int partitions, long budgetBytes) {
    this.positions = new AtomicLongArray(partitions);
    this.budgetBytes = budgetBytes;
  }

  synchronized Feed follow(String groupId, int partition) {
    Feed feed = feeds.computeIfAbsent(groupId, id -> new Feed(() -> positions.get(partition)));
    feed.join();
    return feed;
  }

  /** The position moves last, so a follower that sees it has been offered all before it. */
  synchronized void add(String groupId, int partition, LoggedEvent event) {
    Feed feed = feeds.get(groupId);
    if (feed != null) {
      feed.add(event);
      unwoken.add(feed);
      arrivalOrder.addLast(feed);
      heldBytes += event.bytes().size() + BYTES_PER_ENTRY;
      while (heldBytes > budgetBytes) {
        heldBytes -= arrivalOrder.removeFirst().dropOldest() + BYTES_PER_ENTRY;
      }
    }
    reached(partition, event.offset() + 1);
  }

  /** Followers are woken once for all that a poll added, so that they send it in one write. */
  synchronized void wake() {
    unwoken.forEach(Feed::wake);
    unwoken.clear();
  }

  void reached(int partition, long position) {
    positions.set(partition, position);
  }

  synchronized void sweep() {
    feeds.values().removeIf(feed -> feed.isDeserted(LINGER_NANOS));
  }

  synchronized void close() {
    feeds.values().forEach(Feed::close);
  }
}
