package io.muster.server.internal.ops;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.javalin.http.Context;
import io.javalin.http.Handler;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.processors.internal.output.Hearing;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.server.internal.ApiBackends;
import io.muster.server.internal.early.EarlyAnswers;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.Parameters;
import io.muster.server.internal.http.RateLimiter;
import io.muster.server.internal.http.Replies;
import io.muster.server.internal.http.SharedPlaces;
import io.muster.server.internal.read.Sponsors;
import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiFunction;
import java.util.function.Consumer;

/** {@code POST /ops}. Whatever is shed is shed before Kafka has it, and never after. */
public final class OpsEndpoint implements Handler {
  private static final Set<String> PARAMETERS = Set.of("wait", "timeout_ms");
  private static final long DEFAULT_TIMEOUT_MS = 30_000;
  private static final long MOST_TIMEOUT_MS = 300_000;
  private static final int MOST_PARKED = 10_000;
  private static final int MOST_PARSING = 4;
  private static final int MOST_WAITING_THREADS = 8;
  private static final long SOON_MS = 10;
  private static final int SMALL_BYTES = 8 << 10;
  private static final int MOST_KNOWN = 100_000;
  private static final long DRAIN_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final ApiBackends backends;
  private final RateLimiter rates;
  private final Sponsors sponsors;
  private final Executor executor;
  private final Budget budget;

  /** A crafted op can take thirty times its size once parsed, so few are parsed at once. */
  private final Semaphore parsing = new Semaphore(MOST_PARSING);

  /**
   * Hundreds of threads that all verified at once would leave the stream thread no turn at a core.
   */
  private final Semaphore verifying = new Semaphore(Runtime.getRuntime().availableProcessors());

  private final Semaphore waitingThreads = new Semaphore(MOST_WAITING_THREADS);
  private final SharedPlaces parking = new SharedPlaces(MOST_PARKED);
  private final Set<PostedOp> open = ConcurrentHashMap.newKeySet();

  /** Group ids joined to the keys whose latest op through this instance was applied there. */
  private final Cache<String, Boolean> known =
      Caffeine.newBuilder().maximumSize(MOST_KNOWN).executor(Runnable::run).build();

  private volatile boolean draining;

  public OpsEndpoint(
      ApiBackends backends, RateLimiter rates, Sponsors sponsors, Executor executor) {
    this.backends = backends;
    this.rates = rates;
    this.sponsors = sponsors;
    this.executor = executor;
    Settings settings = backends.settings();
    this.budget =
        new Budget(
            settings.amount(Setting.HTTP_BUDGET),
            settings.amount(Setting.HTTP_BUDGET_GROUP),
            backends.meters());
  }

  @Override
  public void handle(Context context) throws IOException {
    String groupId = Parameters.groupId(context);
    Parameters parameters = new Parameters(context, PARAMETERS);
    String wait = parameters.choice("wait", List.of("final", "first", "none"));
    long timeoutMs = Math.min(parameters.number("timeout_ms", DEFAULT_TIMEOUT_MS), MOST_TIMEOUT_MS);
    if (draining) throw stopping();
    Budget.Hold hold = budget.reserve(context.ip(), OpBodies.size(context));
    VerifiedOp op;
    try {
      op = admit(context, groupId, hold);
    } catch (IOException | RuntimeException e) {
      hold.release();
      throw e;
    }
    PostedOp.Wait until = PostedOp.Wait.valueOf(wait.toUpperCase(Locale.ROOT));
    CompletableFuture<Receipt> reply =
        submit(op, until, hearing(context, groupId, until), hold, timeoutMs);
    BiFunction<Receipt, Throwable, Context> respond =
        (receipt, failure) -> {
          if (failure instanceof Exception cause) Replies.failure(cause, context);
          else Replies.send(context.status(until == PostedOp.Wait.NONE ? 202 : 200), receipt);
          return context;
        };
    if (comesSoon(reply)) reply.handle(respond).join();
    else context.future(() -> reply.handleAsync(respond, executor));
  }

  /** Most replies do, and giving up the thread for them would cost more than it saves. */
  private boolean comesSoon(CompletableFuture<Receipt> reply) {
    if (!waitingThreads.tryAcquire()) return false;
    try {
      reply.get(SOON_MS, TimeUnit.MILLISECONDS);
    } catch (ExecutionException | TimeoutException expected) {
      // The reply says so itself, now or later.
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      waitingThreads.release();
    }
    return reply.isDone();
  }

  /** Refuses new ops, and sends away those that get no receipt within a moment. */
  public void drain() {
    draining = true;
    long startNanos = System.nanoTime();
    while (budget.inFlight() > 0 && System.nanoTime() - startNanos < DRAIN_NANOS) {
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(10));
    }
    open.forEach(submission -> submission.fail(stopping()));
  }

  private VerifiedOp admit(Context context, String groupId, Budget.Hold hold) throws IOException {
    byte[] body = OpBodies.read(context);
    Semaphore turns = body.length > SMALL_BYTES ? parsing : verifying;
    turns.acquireUninterruptibly();
    VerifiedOp op;
    try {
      rates.screen(context.ip(), () -> OpBodies.claimedAuthor(body));
      op = OpBodies.verify(body, groupId);
    } finally {
      turns.release();
    }
    rates.charge(context.ip(), op.op().getAuthor());
    Optional<String> account = account(groupId, op.author());
    hold.assign(
        account.isPresent() ? groupId : Budget.STRANGERS,
        account.orElse(Budget.STRANGERS),
        body.length);
    return op;
  }

  /** Nothing that outlives this call holds the op, whose bytes leave the budget before it ends. */
  @SuppressWarnings("FutureReturnValueIgnored") // Tidying up cannot fail.
  private CompletableFuture<Receipt> submit(
      VerifiedOp op, PostedOp.Wait until, Hearing hearing, Budget.Hold hold, long timeoutMs) {
    String groupId = op.groupId();
    String author = op.author();
    String account = hold.account();
    PostedOp submission =
        new PostedOp(op.id(), op.author(), until, hold, () -> parking.tryTake(account));
    Consumer<Receipt> watcher =
        receipt -> {
          learn(groupId, author, receipt);
          submission.received(receipt);
        };
    Runnable unwatch = backends.tail().watchers().watch(op.id(), watcher);
    Runnable unwatchSteps =
        hearing == Hearing.EARLY ? backends.early().watchers().watch(op.id(), watcher) : () -> {};
    open.add(submission);
    submission
        .over(timeoutMs)
        .thenRun(
            () -> {
              unwatch.run();
              unwatchSteps.run();
              open.remove(submission);
            });
    Consumer<byte[]> leaving =
        value -> {
          if (isHere(groupId)) backends.pipeline().lookahead().expect(value, op);
        };
    backends.publisher().publish(op, hearing, leaving, submission::published);
    return submission.reply();
  }

  /**
   * A caller that waits for no receipt here gets it on a stream, which the group's owner serves.
   */
  private Hearing hearing(Context context, String groupId, PostedOp.Wait until) {
    if (!EarlyAnswers.areAskedFor(context)) return Hearing.AT_COMMIT;
    return until == PostedOp.Wait.NONE || isHere(groupId)
        ? Hearing.EARLY
        : Hearing.AT_COMMIT_THIS_TIME;
  }

  private boolean isHere(String groupId) {
    return backends
        .pipeline()
        .partitions()
        .find(backends.installation().partitionOf(groupId))
        .isPresent();
  }

  private void learn(String groupId, String author, Receipt receipt) {
    if (receipt.getDuplicate()) return;
    if (receipt.getStatus() == Receipt.Status.APPLIED) known.put(groupId + author, true);
    if (receipt.getReason() == Reason.NOT_A_MEMBER) {
      known.invalidate(groupId + author);
      sponsors.forget(groupId, author);
    }
  }

  /** Returns whose share a key's records take, if it is known to be a member. */
  Optional<String> account(String groupId, String author) {
    Optional<String> sponsor = sponsors.of(groupId, author);
    if (sponsor.isPresent()) return sponsor;
    boolean trusted =
        known.getIfPresent(groupId + author) != null
            || backends.installation().founders().contains(author);
    return trusted ? Optional.of(author) : Optional.empty();
  }

  private static ApiException stopping() {
    return ApiException.unavailable("STOPPING", "this instance is stopping");
  }
}
