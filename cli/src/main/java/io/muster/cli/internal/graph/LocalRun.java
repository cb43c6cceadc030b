package io.muster.cli.internal.graph;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.failure.CommandException;
import io.muster.client.GraphPlan;
import io.muster.client.GraphRun;
import io.muster.client.Muster;
import io.muster.client.RefusedException;
import io.muster.client.Worker;
import io.muster.graphs.internal.file.GraphFile;
import io.muster.graphs.internal.store.Blobs;
import io.muster.graphs.internal.task.LocalTasks;
import io.muster.proto.Reason;
import io.muster.proto.TaskRow;
import io.muster.runners.internal.shell.TaskShell;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * A run in the graph file's folder. It is reserved, so no other worker is offered its tasks. One
 * may still be claimed by its id, so the log's word that a task succeeded is not enough.
 */
record LocalRun(Invocation invocation, Muster muster, GraphFile file, Blobs blobs) {
  void run(GraphPlan.Builder plan, int workers, boolean ownCache, boolean logs) throws IOException {
    TaskShell shell = new TaskShell(invocation.environment(), null);
    try (LocalTasks tasks = new LocalTasks(muster, blobs, shell, file, ownCache)) {
      CompletableFuture<Void> stop = invocation.stopSignal();
      GraphRun run = muster.graphs().submit(plan.reserved().build());
      WatchedRun watched = new WatchedRun(muster, run, invocation.out());
      CompletableFuture<String> taken = new CompletableFuture<>();
      Worker.Builder builder =
          muster.worker().graph(run.id()).concurrency(workers).drainTime(Duration.ZERO).logs(logs);
      for (String kind : run.status().getKindsList()) builder = builder.handle(kind, tasks::run);
      try (Worker worker = builder.start()) {
        CompletableFuture<?> interruption = CompletableFuture.anyOf(stop, worker.stopped(), taken);
        if (!watched.watch(
            interruption, (name, job) -> tasks.takenAway(job).ifPresent(taken::complete))) {
          abandon(run);
        }
      } catch (RefusedException mayNotClaim) {
        abandon(run);
        throw mayNotClaim;
      }
      List<TaskRow> rows = run.tasks();
      rows.forEach(row -> tasks.takenAway(row.getJob()).ifPresent(taken::complete));
      if (taken.isDone()) throw CommandException.failed(taken.join());
      watched.report(rows, List.of());
    }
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
