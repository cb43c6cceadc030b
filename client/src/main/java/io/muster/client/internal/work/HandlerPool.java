package io.muster.client.internal.work;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.muster.ops.internal.concurrent.Daemons;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.Queue;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Runs each task at once, on as few threads as that takes. A thread that takes a task wakes one
 * more if tasks remain, so a thousand quick handlers share a few threads and a thousand slow ones
 * get one each. The worker's slots bound the number of tasks, and so of threads.
 */
final class HandlerPool {
  private static final long IDLE_NANOS = SECONDS.toNanos(60);

  private final Queue<Runnable> tasks = new ArrayDeque<>();
  private final Deque<Thread> idle = new ArrayDeque<>();

  /** The thread that has been woken or started, and has not yet looked for a task. */
  private @Nullable Thread waking;

  private boolean closed;

  void execute(Collection<? extends Runnable> more) {
    Thread next;
    synchronized (this) {
      tasks.addAll(more);
      next = recruit();
    }
    rouse(next);
  }

  /** Adds a task for the calling thread of this pool, which is about to look for one. */
  synchronized void executeNext(Runnable task) {
    tasks.add(task);
  }

  /** Lets each thread end once no task is left. */
  synchronized void close() {
    closed = true;
    idle.forEach(LockSupport::unpark);
  }

  private @Nullable Thread recruit() {
    if (waking != null || tasks.isEmpty()) return null;
    Thread thread = idle.pollFirst();
    if (thread != null) {
      waking = thread;
      return thread;
    }
    Thread fresh = Daemons.create("handler", this::work);
    fresh.start();
    waking = fresh;
    return null;
  }

  private static void rouse(@Nullable Thread thread) {
    if (thread != null) LockSupport.unpark(thread);
  }

  private void work() {
    for (Runnable task = take(); task != null; task = take()) task.run();
  }

  private @Nullable Runnable take() {
    Thread self = Thread.currentThread();
    boolean parked = false;
    long idleUntil = 0;
    while (true) {
      // A handler may leave its thread interrupted, which must reach neither a park nor a handler.
      Thread.interrupted();
      Runnable task;
      Thread next;
      synchronized (this) {
        if (self.equals(waking)) waking = null;
        else if (parked) idle.remove(self);
        task = tasks.poll();
        next = recruit();
        if (task == null) {
          if (!parked) idleUntil = System.nanoTime() + IDLE_NANOS;
          if (closed || System.nanoTime() - idleUntil >= 0) return null;
          idle.addFirst(self);
        }
      }
      rouse(next);
      if (task != null) return task;
      parked = true;
      LockSupport.parkNanos(idleUntil - System.nanoTime());
    }
  }
}
