package io.muster.processors.internal.partition;

import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Supplier;
import org.apache.kafka.streams.errors.InvalidStateStoreException;
import org.jspecify.annotations.Nullable;

/**
 * Keeps queries out of stores that are closing. RocksDB is native code: a read that races a close
 * does not throw, it brings down the process.
 */
public final class Gate {
  private final ReentrantReadWriteLock lock = new ReentrantReadWriteLock();
  private boolean shut;

  /** Runs a short read, or throws {@link InvalidStateStoreException} if the gate is shut. */
  public <T extends @Nullable Object> T pass(Supplier<T> read) {
    lock.readLock().lock();
    try {
      if (shut) throw new InvalidStateStoreException("the partition has left this instance");
      return read.get();
    } finally {
      lock.readLock().unlock();
    }
  }

  /** Returns whether a close is waiting. A long read asks as it goes, and gives up if so. */
  public boolean isShutting() {
    return lock.hasQueuedThreads();
  }

  /** Returns once the reads under way have ended. */
  public void shut() {
    lock.writeLock().lock();
    try {
      shut = true;
    } finally {
      lock.writeLock().unlock();
    }
  }
}
