package io.muster.cli.internal.graph;

import io.muster.cli.internal.command.Invocation;
import io.muster.client.GraphPlan;
import io.muster.client.GraphRun;
import io.muster.client.Muster;
import io.muster.client.RefusedException;
import io.muster.client.Worker;
import io.muster.graphs.internal.file.GraphFile;
import io.muster.graphs.internal.store.Blobs;
import io.muster.graphs.internal.task.TaskRunner;
import io.muster.proto.Reason;
import io.muster.runners.internal.shell.TaskShell;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** A run in the graph file's folder. It is reserved, so no other worker is given its tasks. */
record LocalRun(Invocation invocation, Muster muster, GraphFile file, Blobs blobs) {
  void run(GraphPlan.Builder plan, int workers) throws IOException {
    TaskRunner runner =
        TaskRunner.inPlace(muster, blobs, new TaskShell(invocation.environment(), null), file);
    CompletableFuture<Void> stop = invocation.stopSignal();
    GraphRun run = muster.graphs().submit(plan.reserved().build());
    WatchedRun watched = new WatchedRun(muster, run, invocation.out());
    Worker.Builder builder =
        muster.worker().graph(run.id()).concurrency(workers).drainTime(Duration.ZERO);
    for (String kind : run.status().getKindsList()) builder = builder.handle(kind, runner::run);
    try (Worker worker = builder.start()) {
      if (!watched.watch(CompletableFuture.anyOf(stop, worker.stopped()))) abandon(run);
    } catch (RefusedException mayNotClaim) {
      abandon(run);
      throw mayNotClaim;
    }
    watched.report(run.tasks());
  }

  /** Nobody else will work on it, so it must not be left running. */
  private static void abandon(GraphRun run) {
    try {
      run.cancel();
    } catch (RefusedException e) {
      if (e.reason() != Reason.GRAPH_FINISHED) throw e;
    }
  }
}
