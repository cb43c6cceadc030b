package io.muster.cli.internal.command;

import io.muster.ops.internal.concurrent.Daemons;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Runs blocking work beside a command, on threads that do not keep the process alive. */
public final class Background {
  private static final ExecutorService THREADS =
      Executors.newCachedThreadPool(Daemons.named("background"));

  private Background() {}

  public static CompletableFuture<Void> run(Runnable work) {
    return CompletableFuture.runAsync(work, THREADS);
  }
}
