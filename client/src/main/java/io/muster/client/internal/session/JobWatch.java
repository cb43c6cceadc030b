package io.muster.client.internal.session;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.muster.client.MusterException;
import io.muster.client.UnavailableException;
import io.muster.client.internal.Futures;
import io.muster.client.internal.send.ConnectionEvents;
import io.muster.client.internal.transport.Retrier;
import io.muster.ops.internal.concurrent.Daemons;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.rules.internal.roster.Jobs;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Tells when jobs finish. A job is followed for as long as someone holds its {@link Ending}, so a
 * producer that drops its submissions keeps nothing, however many jobs wait.
 */
public final class JobWatch implements ConnectionEvents.Listener, AutoCloseable {
  /**
   * A query just after the event stream opened may be older than the event stream's start, so it is
   * repeated.
   */
  private static final long FIRST_RECHECK_MS = 500;

  private static final long LAST_RECHECK_MS = 60_000;

  /** The end of one job. */
  public static final class Ending {
    private final String jobId;
    private final long fromSequence;
    private final CompletableFuture<Job> finished = new CompletableFuture<>();

    /** The run of the event stream that has shown the job, and so will show its end. */
    private volatile long seenInRun;

    private long recheckMs = FIRST_RECHECK_MS;

    private Ending(String jobId, long fromSequence) {
      this.jobId = jobId;
      this.fromSequence = fromSequence;
    }
  }

  private static final class Tracked extends WeakReference<Ending> {
    private final String jobId;

    Tracked(Ending ending, ReferenceQueue<Ending> dropped) {
      super(ending, dropped);
      this.jobId = ending.jobId;
    }
  }

  private final Session session;
  private final JobLookup lookup;
  private final Map<String, Tracked> tracked = new ConcurrentHashMap<>();
  private final ReferenceQueue<Ending> dropped = new ReferenceQueue<>();
  private final Set<Ending> awaited = ConcurrentHashMap.newKeySet();
  private final Set<Ending> unsure = ConcurrentHashMap.newKeySet();
  private final ScheduledExecutorService checker = Daemons.timer("job-watch");

  public JobWatch(Session session, JobLookup lookup) {
    this.session = session;
    this.lookup = lookup;
  }

  /** Starts to follow a job. Call it before the job is scheduled, and no query is needed. */
  public Ending track(String jobId) {
    while (dropped.poll() instanceof Tracked gone) tracked.remove(gone.jobId, gone);
    Ending ending = new Ending(jobId, session.clock().sequence());
    Tracked mine = new Tracked(ending, dropped);
    while (true) {
      Tracked earlier = tracked.putIfAbsent(jobId, mine);
      Ending shared = earlier == null ? ending : earlier.get();
      if (shared != null) return shared;
      tracked.remove(jobId, earlier);
    }
  }

  /** Returns a future of the job's end, which fails if {@code scheduled} does. */
  public CompletableFuture<Job> await(Ending ending, CompletableFuture<?> scheduled) {
    CompletableFuture<Job> result = new CompletableFuture<>();
    Futures.whenDone(
        scheduled,
        (receipt, refusal) -> {
          if (refusal != null) {
            result.completeExceptionally(refusal);
            return;
          }
          awaited.add(ending);
          Futures.whenDone(ending.finished, (job, error) -> awaited.remove(ending));
          Futures.relay(ending.finished, result, Runnable::run);
          if (isInDoubt(ending)) checkLater(ending, 0);
        });
    return result;
  }

  @Override
  public void onEvent(Event event) {
    if (tracked.isEmpty()) return;
    List<Runnable> tellings = new ArrayList<>();
    for (Change change : event.getChangesList()) {
      if (!change.hasJob()) continue;
      Job job = change.getJob().getJob();
      Tracked entry = tracked.get(job.getJobId());
      Ending ending = entry == null ? null : entry.get();
      if (ending == null || event.getSequence() < ending.fromSequence) continue;
      if (isOwn(job)) ending.seenInRun = session.events().run();
      if (!Jobs.isFinished(job)) continue;
      tracked.remove(ending.jobId, entry);
      tellings.add(() -> ending.finished.complete(job));
    }
    if (!tellings.isEmpty()) session.callBack(() -> tellings.forEach(Runnable::run));
  }

  @Override
  public void onEnd(MusterException why) {
    awaited.forEach(ending -> fail(ending, why));
  }

  @Override
  public void onGap() {
    awaited.forEach(ending -> checkLater(ending, 0));
  }

  @Override
  public void close() {
    checker.shutdownNow();
    onEnd(Retrier.closedError());
  }

  /** The stream is sure to tell only of the jobs that this key scheduled. Others are polled. */
  private boolean isOwn(Job job) {
    return job.getScheduler().equals(session.options().key().did());
  }

  private boolean isInDoubt(Ending ending) {
    long run = session.events().run();
    return !ending.finished.isDone() && (run == 0 || ending.seenInRun != run);
  }

  private void checkLater(Ending ending, long delayMs) {
    Runnable join =
        () -> {
          unsure.add(ending);
          checker.execute(this::checkUnsure);
        };
    try {
      var unused = checker.schedule(join, delayMs, MILLISECONDS);
    } catch (RejectedExecutionException e) {
      fail(ending, Retrier.closedError());
    }
  }

  private void checkUnsure() {
    List<Ending> endings = unsure.stream().filter(this::isInDoubt).toList();
    unsure.clear();
    if (endings.isEmpty()) return;
    try {
      Futures.await(session.events().start());
      Map<String, Job> jobs =
          lookup.find(endings.stream().map(ending -> ending.jobId).collect(Collectors.toSet()));
      endings.forEach(ending -> learn(ending, jobs.get(ending.jobId)));
    } catch (MusterException e) {
      boolean passing = e instanceof UnavailableException && session.events().run() != 0;
      for (Ending ending : endings) {
        if (passing) checkLater(ending, ending.recheckMs);
        else fail(ending, e);
      }
    }
  }

  private void learn(Ending ending, @Nullable Job job) {
    if (job == null) {
      fail(ending, new MusterException(lookup.explainAbsence(ending.jobId)));
    } else if (Jobs.isFinished(job)) {
      forget(ending);
      session.callBack(() -> ending.finished.complete(job));
    } else if (session.canQuery()) {
      checkLater(ending, ending.recheckMs);
      if (isOwn(job)) ending.recheckMs = Math.min(LAST_RECHECK_MS, ending.recheckMs * 4);
    }
  }

  private void fail(Ending ending, MusterException why) {
    forget(ending);
    session.callBack(() -> ending.finished.completeExceptionally(why));
  }

  private void forget(Ending ending) {
    tracked.computeIfPresent(ending.jobId, (id, entry) -> entry.refersTo(ending) ? null : entry);
  }
}
