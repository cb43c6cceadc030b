package io.muster.server.internal.read;

import io.muster.processors.internal.Installation;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Lets one request at a time look up its caller in a partition's store. When thousands of workers
 * come at once, the rest then wait here, and not on the locks and cores that the stream thread
 * needs.
 */
public final class LookupTurns {
  private final Installation installation;
  private final List<ReentrantLock> turns;

  public LookupTurns(Installation installation) {
    this.installation = installation;
    this.turns =
        Stream.generate(() -> new ReentrantLock(true)).limit(installation.partitions()).toList();
  }

  /** Returns whether a lookup, perhaps this thread's own, is under way. */
  boolean isTaken(String groupId) {
    return turns.get(installation.partitionOf(groupId)).isLocked();
  }

  /** {@code lookup} reads a few rows, and waits for nothing. */
  <T> T take(String groupId, Supplier<T> lookup) {
    ReentrantLock turn = turns.get(installation.partitionOf(groupId));
    turn.lock();
    try {
      return lookup.get();
    } finally {
      turn.unlock();
    }
  }
}
