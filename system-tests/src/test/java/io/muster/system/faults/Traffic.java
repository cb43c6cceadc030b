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
  /** All clients submit at once, so that their ops share commits. */
  private static final long BURST_MS = 500;

  private static final long READ_MS = 200;

  private final ScheduledExecutorService threads = Executors.newScheduledThreadPool(2);
  private final List<ScheduledFuture<?>> loops = new ArrayList<>();
  private volatile int allowed;
  private int submitted;

  /**
   * Each client submits about {@code perSecond} jobs, in a burst every half second, while allowed.
   * Past that it submits two a second, so that no fault meets an idle group.
   */
  Traffic(List<Client> clients, int perSecond, long seed) {
    Random random = new Random(seed);
    Runnable submit =
        () -> {
          submitted = Math.max(submitted + 1, Math.min(allowed, submitted + perSecond / 2));
          clients.forEach(client -> client.submitUpTo(submitted));
        };
    Runnable read = () -> clients.get(random.nextInt(clients.size())).read(random);
    loops.add(threads.scheduleWithFixedDelay(submit, 0, BURST_MS, TimeUnit.MILLISECONDS));
    loops.add(threads.scheduleWithFixedDelay(read, 0, READ_MS, TimeUnit.MILLISECONDS));
  }

  /** Lets each client go on up to that many jobs, which spreads them over the faults. */
  void allow(int jobs) {
    allowed = jobs;
  }

  /** Stops at once, after a test has failed. */
  void abandon() {
    threads.shutdownNow();
  }

  void assertRunning() throws InterruptedException, ExecutionException {
    for (ScheduledFuture<?> loop : loops) {
      // A loop that is over has thrown.
      if (loop.isDone()) loop.get();
    }
  }

  @Override
  public void close() throws InterruptedException, ExecutionException {
    assertRunning();
    threads.shutdown();
    assertThat(threads.awaitTermination(Node.PATIENCE.toMinutes() + 1, TimeUnit.MINUTES)).isTrue();
  }
}
