package io.muster.system.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;

/** Keeps clients submitting and reading in the background. */
final class Traffic implements AutoCloseable {
  private static final long TICK_MS = 100;

  private final ScheduledExecutorService threads = Executors.newScheduledThreadPool(2);
  private final List<ScheduledFuture<?>> loops = new ArrayList<>();
  private volatile int allowed;
  private int submitted;
  private int turn;

  /**
   * Each client submits about {@code perSecond} jobs, in a burst every half second, while allowed.
   */
  Traffic(List<Client> clients, int perSecond, long seed) {
    Random random = new Random(seed);
    Runnable submit =
        () -> {
          if (turn % 5 == 0) submitted = Math.min(allowed, submitted + Math.max(1, perSecond / 2));
          for (int at = turn++ % 5; at < clients.size(); at += 5)
            clients.get(at).submitUpTo(submitted);
        };
    Runnable read = () -> clients.get(random.nextInt(clients.size())).read(random);
    for (Runnable loop : List.of(submit, read)) {
      loops.add(threads.scheduleWithFixedDelay(loop, 0, TICK_MS, TimeUnit.MILLISECONDS));
    }
  }

  /** Lets each client go on up to that many jobs, which spreads them over the faults. */
  void allow(int jobs) {
    allowed = jobs;
  }

  /** Stops at once, after a test has failed. */
  void abandon() {
    threads.shutdownNow();
  }

  @Override
  public void close() throws InterruptedException, ExecutionException {
    for (ScheduledFuture<?> loop : loops) {
      // A loop that is over has thrown.
      if (loop.isDone()) loop.get();
    }
    threads.shutdown();
    assertThat(threads.awaitTermination(Node.PATIENCE.toMinutes() + 1, TimeUnit.MINUTES)).isTrue();
  }
}
