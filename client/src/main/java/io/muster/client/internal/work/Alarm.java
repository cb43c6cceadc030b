package io.muster.client.internal.work;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import org.jspecify.annotations.Nullable;

/**
 * Runs a worker's quick task at the earliest of the times that have been asked for since it last
 * ran. A program's alarms share one thread, which keeps it alive while any is open, as a server's
 * would.
 */
final class Alarm {
  private static final long LONGEST_MS = 3_600_000;

  private static @Nullable ScheduledThreadPoolExecutor shared;
  private static int openAlarms;

  private final Runnable task;
  private volatile long atNanos = fromNow(LONGEST_MS);
  private @Nullable ScheduledThreadPoolExecutor timer;
  private @Nullable Future<?> planned;

  Alarm(Runnable task) {
    this.task = task;
  }

  synchronized void open() {
    timer = join();
    plan(timer, LONGEST_MS);
  }

  void ringWithin(long ms) {
    long withinMs = Math.min(ms, LONGEST_MS);
    if (atNanos - fromNow(withinMs) <= 0) return;
    synchronized (this) {
      if (timer != null && atNanos - fromNow(withinMs) > 0) plan(timer, withinMs);
    }
  }

  synchronized void close() {
    if (planned != null) planned.cancel(false);
    if (timer != null) leave();
    timer = null;
  }

  private void plan(ScheduledThreadPoolExecutor on, long ms) {
    if (planned != null) planned.cancel(false);
    atNanos = fromNow(ms);
    planned = on.schedule(this::ring, ms, MILLISECONDS);
  }

  private void ring() {
    synchronized (this) {
      if (timer == null) return;
      plan(timer, LONGEST_MS);
    }
    task.run();
  }

  private static long fromNow(long ms) {
    return System.nanoTime() + MILLISECONDS.toNanos(ms);
  }

  private static synchronized ScheduledThreadPoolExecutor join() {
    if (shared == null) {
      shared = new ScheduledThreadPoolExecutor(1, body -> lasting("muster-worker", body));
      shared.setRemoveOnCancelPolicy(true);
    }
    openAlarms++;
    return shared;
  }

  private static synchronized void leave() {
    if (--openAlarms > 0 || shared == null) return;
    shared.shutdown();
    shared = null;
  }

  /** Returns a thread that keeps its program alive. */
  static Thread lasting(String name, Runnable body) {
    Thread thread = new Thread(body, name);
    thread.setDaemon(false);
    return thread;
  }
}
