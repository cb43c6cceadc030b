package io.muster.system.sdk;

import io.muster.client.ActiveJob;
import io.muster.client.Muster;
import io.muster.client.TappedConnections;
import io.muster.ops.SigningKey;
import io.muster.proto.Event;
import io.muster.proto.JobChange;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;

/** A worker process with one slot, which prints each job as it starts, and which one job kills. */
public final class DyingWorker {
  static final int KILLED = 137;

  private static final int NEIGHBOURS = 3;

  private final AtomicInteger unstarted = new AtomicInteger();
  private final String killer;

  private DyingWorker(String killer) {
    this.killer = killer;
  }

  /**
   * Takes the URL, a key file, the group and the killer's id. If that is empty, the killer is the
   * first job that has prefetched jobs behind it and an attempt to lose.
   */
  public static void main(String[] args) throws Exception {
    DyingWorker worker = new DyingWorker(args[3]);
    Muster.Builder connection = Muster.builder(args[0], SigningKey.load(Path.of(args[1])), args[2]);
    TappedConnections.open(connection, worker::hear)
        .worker()
        .concurrency(1)
        .lease(Duration.ofSeconds(3))
        .handle("k", worker::run)
        .start();
  }

  private void hear(Event event) {
    for (var change : event.getChangesList()) {
      JobChange.Cause cause = change.getJob().getCause();
      if (cause == JobChange.Cause.GRANTED) unstarted.incrementAndGet();
      if (cause == JobChange.Cause.YIELDED) unstarted.decrementAndGet();
    }
  }

  private byte[] run(ActiveJob job) {
    System.out.println(job.id());
    boolean crowded = unstarted.decrementAndGet() >= NEIGHBOURS;
    boolean kills =
        killer.isEmpty()
            ? crowded && job.row().getRetry().getMaxAttempts() > 1
            : killer.equals(job.id());
    if (kills) Runtime.getRuntime().halt(KILLED);
    return job.payload();
  }
}
