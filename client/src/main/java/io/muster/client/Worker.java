package io.muster.client;

import io.muster.client.internal.Futures;
import io.muster.client.internal.Log;
import io.muster.client.internal.work.Attempt;
import io.muster.client.internal.work.WorkLoop;
import io.muster.client.internal.work.WorkerPlan;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Outcome;
import io.muster.proto.Reason;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Forms;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * Claims jobs and runs them until it is closed. It keeps its program alive, renews leases by itself
 * and outlasts outages. Get one from {@link Muster#worker}.
 */
public final class Worker implements AutoCloseable {
  private final WorkLoop loop;
  private volatile boolean watched;

  private Worker(WorkLoop loop) {
    this.loop = loop;
  }

  /**
   * Returns a future that ends when the worker has stopped. It fails if the worker stopped by
   * itself: its key may not claim these kinds any more, or a set-up threw.
   */
  public CompletableFuture<Void> stopped() {
    watched = true;
    return loop.stopped().copy();
  }

  /** Returns what the worker has done so far. It may also be asked after the worker has stopped. */
  public WorkerStats stats() {
    return new WorkerStats(loop.counts());
  }

  /** Stops claiming, lets running jobs finish for the drain time, then yields those left. */
  @Override
  public void close() {
    requestStop();
    loop.stopped().exceptionally(error -> null).join();
  }

  void requestStop() {
    loop.requestStop();
  }

  /**
   * Sets a worker up. A kind is a name, a prefix such as {@code gpu.*}, or {@code *}; a job goes to
   * the most specific one among the blocking handlers, or among the asynchronous ones.
   */
  public static final class Builder {
    private final Muster muster;
    private Optional<Boolean> prefetch = Optional.empty();
    private final Map<String, WorkerPlan.Offer> offers = new LinkedHashMap<>();
    private int concurrency = Runtime.getRuntime().availableProcessors();
    private int maxInFlight = 256;
    private long leaseMs = 30_000;
    private long drainMs = 30_000;
    private String graphId = "";
    private volatile boolean sendsLogs = true;
    private Optional<String> host = Optional.empty();

    Builder(Muster muster) {
      this.muster = muster;
    }

    /** Runs jobs of a kind with a blocking handler. */
    public Builder handle(String kind, Handler handler) {
      return handleAfter(kind, () -> handler);
    }

    /**
     * Runs jobs of a kind with a handler that takes time to make, such as one that loads a model.
     * The kind is claimed once the set-up has returned, and other kinds do not wait for it.
     */
    public Builder handleAfter(String kind, Callable<Handler> setUp) {
      return offer(kind, false, setUp, ActiveJob::run);
    }

    /** Runs jobs of a kind with a handler that finishes later. */
    public Builder handleAsync(String kind, AsyncHandler handler) {
      return handleAsyncAfter(kind, () -> handler);
    }

    /** Is to {@link #handleAsync} what {@link #handleAfter} is to {@link #handle}. */
    public Builder handleAsyncAfter(String kind, Callable<AsyncHandler> setUp) {
      return offer(kind, true, setUp, ActiveJob::start);
    }

    /** Sets how many blocking handlers run at once, up to 10,000. The default is one per core. */
    public Builder concurrency(int jobs) {
      concurrency = (int) checked("concurrency", jobs, 1, Bounds.CLAIM_COUNT);
      return this;
    }

    /** Sets how many asynchronous jobs are unfinished at once, up to 10,000. The default is 256. */
    public Builder maxInFlight(int jobs) {
      maxInFlight = (int) checked("the number in flight", jobs, 1, Bounds.CLAIM_COUNT);
      return this;
    }

    /** Sets how long after this worker dies its jobs are offered again. The default is 30 s. */
    public Builder lease(Duration lease) {
      leaseMs = checked("the lease in ms", lease.toMillis(), 1, Bounds.LEASE_MS);
      return this;
    }

    /** Sets how long closing waits for running jobs. The default is 30 s. */
    public Builder drainTime(Duration time) {
      drainMs = checked("the drain time in ms", time.toMillis(), 0, Bounds.LEASE_MS);
      return this;
    }

    /**
     * Sets whether, while there is a backlog of quick jobs, the worker holds a few round trips of
     * them beyond its slots. It does by default, except in a group on version 1 of the rules, where
     * a worker's death would cost each held job an attempt.
     */
    public Builder prefetch(boolean on) {
      prefetch = Optional.of(on);
      return this;
    }

    /** Sets whether what handlers {@linkplain ActiveJob#log log} is sent, as it is by default. */
    public Builder logs(boolean on) {
      sendsLogs = on;
      return this;
    }

    /**
     * Sets the host that listings show for this worker, and that the audit log keeps. The default
     * is the machine's name, and "" sends none. A group on version 1 of the rules is never told.
     */
    public Builder host(String name) {
      check(Forms.optionalName("host", name));
      host = Optional.of(name);
      return this;
    }

    /** Claims the tasks of one reserved graph, and no other job. */
    public Builder graph(String graphId) {
      this.graphId = graphId;
      return this;
    }

    /**
     * Starts the worker.
     *
     * @throws MusterException if the service cannot be reached, or refuses this key
     */
    public Worker start() {
      if (offers.isEmpty()) throw new IllegalStateException("give the worker a handler first");
      WorkerPlan plan =
          new WorkerPlan(
              List.copyOf(offers.values()),
              concurrency,
              maxInFlight,
              leaseMs,
              drainMs,
              graphId,
              host,
              prefetch);
      WorkLoop loop = new WorkLoop(muster.session(), plan);
      loop.start();
      Worker worker = new Worker(loop);
      muster.workers().add(worker);
      Futures.whenDone(
          loop.stopped(),
          (nothing, error) -> {
            muster.workers().remove(worker);
            if (error != null && !worker.watched)
              Log.warn("a worker stopped: " + error.getMessage());
          });
      return worker;
    }

    private <H> Builder offer(
        String kind, boolean async, Callable<H> setUp, BiConsumer<ActiveJob, H> use) {
      check(Forms.pattern(kind));
      Callable<Consumer<Attempt>> adapted =
          () -> {
            H handler = Objects.requireNonNull(setUp.call(), "it returned no handler");
            return attempt -> use.accept(new ActiveJob(muster, attempt, sendsLogs), handler);
          };
      if (offers.putIfAbsent(kind, new WorkerPlan.Offer(kind, async, adapted)) != null) {
        throw new IllegalArgumentException(Text.quoted(kind) + " already has a handler");
      }
      return this;
    }

    private static long checked(String name, long value, long least, long most) {
      check(Forms.range(name, value, least, most));
      return value;
    }

    private static void check(Outcome form) {
      if (form.getReason() != Reason.NONE) throw new IllegalArgumentException(form.getDetail());
    }
  }
}
