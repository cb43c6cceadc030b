package io.muster.benchmarks;

import io.muster.client.ActiveJob;
import io.muster.client.Muster;
import io.muster.client.Submission;
import io.muster.load.internal.Load;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** Submits jobs to groups in turn, whether or not they answer, and runs a worker in each. */
final class SteadyJobs implements AutoCloseable {
  private static final String KIND = "steady";
  private static final int SLOTS = 16;

  private final List<Muster> groups;
  private final ScheduledExecutorService thread = Executors.newSingleThreadScheduledExecutor();
  private final ScheduledFuture<?> submitting;
  private volatile @Nullable Throwable refusal;
  private int submitted;

  /** Starts. Closing it closes the connections. */
  SteadyJobs(List<Muster> groups, int perSecond) {
    this.groups = groups;
    for (Muster group : groups) {
      group.worker().concurrency(SLOTS).handle(KIND, ActiveJob::payload).start();
    }
    long everyNanos = TimeUnit.SECONDS.toNanos(1) / perSecond;
    submitting = thread.scheduleAtFixedRate(this::submitNext, 0, everyNanos, TimeUnit.NANOSECONDS);
  }

  /** Waits for the result of one more job in each group, which queues behind the others. */
  void finishOneInEachGroup() throws ExecutionException, InterruptedException, TimeoutException {
    CompletableFuture.allOf(
            groups.stream()
                .map(group -> submit(group).result())
                .toArray(CompletableFuture<?>[]::new))
        .get(Load.TIME_LIMIT.toSeconds(), TimeUnit.SECONDS);
    // It ends only by throwing.
    if (submitting.isDone()) submitting.get();
    if (refusal != null) throw new IllegalStateException("a job was not accepted", refusal);
  }

  @Override
  public void close() {
    thread.shutdown();
    groups.parallelStream().forEach(Muster::close);
  }

  private void submitNext() {
    var unused =
        submit(groups.get(submitted++ % groups.size()))
            .accepted()
            .whenComplete(
                (receipt, failure) -> {
                  if (failure != null) refusal = failure;
                });
  }

  private static Submission submit(Muster group) {
    return group.submit(KIND, Load.payload(0));
  }
}
