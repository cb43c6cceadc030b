package io.muster.server.internal.ops;

import com.google.protobuf.Empty;
import io.javalin.http.Context;
import io.javalin.http.Handler;
import io.micrometer.core.instrument.Counter;
import io.muster.ops.internal.op.UnusableRecordException;
import io.muster.ops.internal.statement.VerifiedLogBatch;
import io.muster.processors.internal.output.OpPublisher;
import io.muster.server.internal.ApiBackends;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.Parameters;
import io.muster.server.internal.http.Replies;
import java.io.IOException;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/**
 * {@code POST /logs}. Logs have a budget of their own, so they never crowd out an op. A batch gets
 * no receipt, and stays in that budget for a second, which makes it a bound on their rate.
 */
public final class LogsEndpoint implements Handler {
  private static final long BYTES_A_SECOND = 32 << 20;
  private static final long GROUP_BYTES_A_SECOND = 4 << 20;

  /** However small a write is, storing it takes about as long as so many bytes do. */
  private static final int WRITE_BYTES = 512;

  private static final int MOST_PARSING = 2;
  private static final Executor IN_A_SECOND =
      CompletableFuture.delayedExecutor(1, TimeUnit.SECONDS, Runnable::run);

  private final OpPublisher publisher;
  private final OpsEndpoint ops;
  private final Executor executor;
  private final Budget budget;
  private final Semaphore parsing = new Semaphore(MOST_PARSING);

  public LogsEndpoint(ApiBackends backends, OpsEndpoint ops, Executor executor) {
    this.publisher = backends.publisher();
    this.ops = ops;
    this.executor = executor;
    Counter refused = backends.meters().counter("muster.http.refused", "cause", "logs");
    this.budget =
        new Budget(
            BYTES_A_SECOND,
            GROUP_BYTES_A_SECOND,
            who -> {
              refused.increment();
              return ApiException.tooMany("TOO_MANY_LOGS", who + " too many logs in flight", 1);
            });
  }

  @Override
  public void handle(Context context) throws IOException {
    String groupId = Parameters.groupId(context);
    var unused = new Parameters(context, Set.of());
    Budget.Hold hold = budget.reserve(context.ip(), OpBodies.size(context));
    VerifiedLogBatch batch;
    try {
      batch = admit(OpBodies.read(context), groupId, hold);
    } catch (IOException | RuntimeException e) {
      hold.release();
      throw e;
    }
    CompletableFuture<Optional<Exception>> stored = new CompletableFuture<>();
    publisher.publish(
        batch,
        failure -> {
          IN_A_SECOND.execute(hold::release);
          stored.complete(Optional.ofNullable(failure));
        });
    context.future(() -> stored.thenAcceptAsync(failure -> answer(context, failure), executor));
  }

  private VerifiedLogBatch admit(byte[] body, String groupId, Budget.Hold hold) {
    VerifiedLogBatch batch;
    parsing.acquireUninterruptibly();
    try {
      batch = VerifiedLogBatch.read(body);
    } catch (UnusableRecordException e) {
      throw OpBodies.unusable(e);
    } finally {
      parsing.release();
    }
    if (!batch.groupId().equals(groupId)) {
      throw new ApiException(
          400,
          "WRONG_GROUP",
          "the logs are for group " + batch.groupId() + "; post them under that id");
    }
    Optional<String> account = ops.account(groupId, batch.author());
    hold.assign(
        account.isPresent() ? groupId : Budget.STRANGERS,
        account.orElse(Budget.STRANGERS),
        body.length + WRITE_BYTES * batch.writes().size());
    return batch;
  }

  private static void answer(Context context, Optional<Exception> failure) {
    if (failure.isEmpty()) {
      Replies.send(context.status(202), Empty.getDefaultInstance());
      return;
    }
    String cause = "Kafka did not confirm the logs, which are safe to send again: ";
    Replies.failure(
        ApiException.unavailable("KAFKA_UNAVAILABLE", cause + failure.get().getMessage()), context);
  }
}
