package io.muster.benchmarks;

import io.muster.load.internal.Load;
import java.util.Collections;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** A plain Java loop that starts a shell command and waits for it, with the JDK's defaults. */
final class SpawnLoop {
  static final String COMMAND = "true";

  private SpawnLoop() {}

  static Conditions conditions(int threads) {
    return Conditions.storingNothing("/bin/sh -c " + COMMAND + ", " + threads + " at a time");
  }

  /** Returns the seconds that a number of threads take to run the command that often in all. */
  static double seconds(int spawns, int threads) throws InterruptedException, ExecutionException {
    Callable<Integer> spawn = () -> new ProcessBuilder("/bin/sh", "-c", COMMAND).start().waitFor();
    ExecutorService pool = Executors.newFixedThreadPool(threads);
    try {
      long startNanos = System.nanoTime();
      for (Future<Integer> code : pool.invokeAll(Collections.nCopies(spawns, spawn))) {
        if (code.get() != 0)
          throw new IllegalStateException(COMMAND + " exited with " + code.get());
      }
      return Load.secondsSince(startNanos);
    } finally {
      pool.shutdown();
    }
  }
}
