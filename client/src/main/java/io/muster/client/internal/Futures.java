package io.muster.client.internal;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.muster.client.MusterException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Waiting for futures, with failures as the SDK's own exceptions. */
public final class Futures {
  private Futures() {}

  public static <T> T await(Future<T> future) {
    try {
      return future.get();
    } catch (ExecutionException e) {
      throw failure(e);
    } catch (InterruptedException e) {
      throw interrupted(e);
    }
  }

  /** Waits for the future to end in any way, but no longer than the limit. */
  public static void awaitQuietly(CompletableFuture<?> future, long limitMs) {
    try {
      future.handle((value, error) -> true).completeOnTimeout(false, limitMs, MILLISECONDS).get();
    } catch (ExecutionException e) {
      throw failure(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Calls back when the stage ends: with its value and null, or with null and its failure. */
  public static <T> void whenDone(
      CompletionStage<T> stage, BiConsumer<T, @Nullable Throwable> callback) {
    var unused =
        stage.handle(
            (value, error) -> {
              callback.accept(value, error == null ? null : cause(error));
              return true;
            });
  }

  /** Makes {@code to} end as {@code from} does, on a thread of the executor. */
  public static <T> void relay(CompletableFuture<T> from, CompletableFuture<T> to, Executor on) {
    whenDone(
        from,
        (value, error) ->
            on.execute(
                () -> {
                  if (error == null) to.complete(value);
                  else to.completeExceptionally(error);
                }));
  }

  public static MusterException interrupted(InterruptedException e) {
    Thread.currentThread().interrupt();
    return new MusterException("interrupted while waiting for Muster", e);
  }

  public static MusterException failure(Throwable error) {
    Throwable cause = cause(error);
    return cause instanceof MusterException own ? own : new MusterException("" + cause, cause);
  }

  /** Returns what a future failed with, without the wrappers that waiting for it adds. */
  public static Throwable cause(Throwable error) {
    boolean wrapper = error instanceof CompletionException || error instanceof ExecutionException;
    Throwable inner = error.getCause();
    return wrapper && inner != null ? cause(inner) : error;
  }
}
