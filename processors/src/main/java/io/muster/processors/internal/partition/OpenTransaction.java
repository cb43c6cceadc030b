package io.muster.processors.internal.partition;

import java.util.concurrent.CompletableFuture;
import org.apache.kafka.streams.errors.InvalidStateStoreException;

/** Lets other threads wait for the steps that a partition has taken and not yet committed. */
public final class OpenTransaction {
  private final CommitPacer pacer;
  private volatile CompletableFuture<Boolean> commit = CompletableFuture.completedFuture(true);

  OpenTransaction(CommitPacer pacer) {
    this.pacer = pacer;
  }

  /** Asks for a commit. The future ends once all the steps taken before this call are in one. */
  public CompletableFuture<Boolean> hurry() {
    CompletableFuture<Boolean> awaited = commit;
    if (!awaited.isDone()) pacer.hurry();
    return awaited;
  }

  /** The stream thread calls this before anyone is told of a step. */
  public void stepped() {
    if (commit.isDone()) commit = new CompletableFuture<>();
  }

  public void committed() {
    commit.complete(true);
  }

  void abandoned() {
    commit.completeExceptionally(
        new InvalidStateStoreException("the partition has left this instance"));
  }
}
