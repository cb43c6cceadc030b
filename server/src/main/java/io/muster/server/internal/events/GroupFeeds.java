package io.muster.server.internal.events;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.ToIntFunction;

/**
 * The feeds of one instance, which share one byte budget, and the tail's place in each partition.
 */
final class GroupFeeds {
  /** A feed outlives its last follower, so that one that reconnects finds its place in memory. */
  private static final long LINGER_NANOS = TimeUnit.SECONDS.toNanos(30);

  private static final int BYTES_PER_ENTRY = 256;

  private final Map<String, GroupFeed> feeds = new HashMap<>();
  private final Deque<GroupFeed> arrivalOrder = new ArrayDeque<>();
  private final Set<GroupFeed> unwoken = new HashSet<>();
  private final AtomicLongArray positions;
  private final long budgetBytes;
  private long heldBytes;

  GroupFeeds(int partitions, long budgetBytes) {
    this.positions = new AtomicLongArray(partitions);
    this.budgetBytes = budgetBytes;
  }

  synchronized GroupFeed follow(String groupId, int partition) {
    GroupFeed feed =
        feeds.computeIfAbsent(groupId, id -> new GroupFeed(() -> positions.get(partition)));
    feed.join();
    return feed;
  }

  /** The position moves last, so a follower that sees it has been offered all before it. */
  synchronized void add(String groupId, int partition, CommittedEvent event) {
    GroupFeed feed = feeds.get(groupId);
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
    unwoken.forEach(GroupFeed::wake);
    unwoken.clear();
  }

  long position(int partition) {
    return positions.get(partition);
  }

  void reached(int partition, long position) {
    positions.set(partition, position);
  }

  /** Notes that the tail has missed records of a partition before an offset. */
  synchronized void lost(int partition, long until, ToIntFunction<String> partitionOf) {
    feeds.forEach(
        (groupId, feed) -> {
          if (partitionOf.applyAsInt(groupId) != partition) return;
          feed.lostBefore(until);
          unwoken.add(feed);
        });
    reached(partition, until);
  }

  synchronized void sweep() {
    feeds.values().removeIf(feed -> feed.isDeserted(LINGER_NANOS));
  }

  synchronized void close() {
    feeds.values().forEach(GroupFeed::close);
  }
}
