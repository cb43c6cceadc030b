package io.muster.cli.internal.graph;

import static io.muster.ops.internal.text.Text.quoted;

import com.google.protobuf.ByteString;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.failure.CommandException;
import io.muster.client.GraphPlan;
import io.muster.client.GraphRun;
import io.muster.client.Muster;
import io.muster.graphs.internal.file.GraphFile;
import io.muster.graphs.internal.store.BadBlobException;
import io.muster.graphs.internal.store.Blobs;
import io.muster.graphs.internal.task.FleetFiles;
import io.muster.graphs.internal.workspace.WorkspaceException;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Graph;
import io.muster.proto.TaskRow;
import io.muster.rules.internal.roster.Jobs;
import java.io.IOException;
import java.util.List;

/** A run on a fleet, which goes on whether or not this command stays to fetch its outputs. */
record RemoteRun(Invocation invocation, Muster muster, GraphFile file, Blobs blobs) {
  void run(GraphPlan.Builder plan) throws IOException {
    try {
      plan.input(new FleetFiles(file, blobs).upload().toByteArray());
    } catch (WorkspaceException e) {
      throw CommandException.badInput(e);
    }
    follow(muster.graphs().submit(plan.build()));
  }

  void attach(GraphPlan plan, String runId) throws IOException {
    GraphRun run = muster.graphs().run(runId);
    Graph graph = run.status();
    List<String> names = run.tasks().stream().map(TaskRow::getName).toList();
    if (graph.getReserved()
        || !Hex.of(graph.getHash()).equals(plan.hash())
        || !names.equals(plan.order())) {
      throw CommandException.badInput(
          quoted(runId) + " is not a run of this file on a fleet; leave out --attach to start one");
    }
    follow(run);
  }

  private void follow(GraphRun run) throws IOException {
    WatchedRun watched = new WatchedRun(muster, run, invocation.out());
    if (!watched.watch(invocation.stopSignal())) {
      throw CommandException.failed(
          "the run goes on; come back with --attach %1$s, or end it with 'muster graph cancel %1$s'"
              .formatted(run.id()));
    }
    List<TaskRow> tasks = run.tasks();
    FleetFiles files = new FleetFiles(file, blobs);
    for (TaskRow task : tasks) {
      boolean succeeded = Jobs.hasSucceeded(task.getJob());
      if (!succeeded || file.specs().get(task.getRank()).getOutputsCount() == 0) continue;
      try {
        files.download(task.getRank(), ByteString.copyFrom(run.result(task.getName())));
      } catch (BadBlobException e) {
        throw CommandException.failed(
            e.getMessage() + "; use the workers' --store, or run again to make it anew");
      }
    }
    watched.report(tasks);
  }
}
