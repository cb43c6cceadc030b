package io.muster.ops.internal.concurrent;

import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadFactory;

/** Makes named background threads, none of which keeps a program from ending. */
public final class Daemons {
  private Daemons() {}

  public static Thread create(String role, Runnable body) {
    Thread thread = new Thread(body, "muster-" + role);
    thread.setDaemon(true);
    return thread;
  }

  public static ThreadFactory named(String role) {
    return body -> create(role, body);
  }

  public static ScheduledExecutorService timer(String role) {
    return Executors.newSingleThreadScheduledExecutor(named(role));
  }
}
