package io.muster.cli.internal.graph;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.failure.Failures;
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
import io.muster.proto.Job;
import io.muster.proto.TaskRow;
import io.muster.rules.internal.roster.Jobs;
import java.io.IOException;
import java.util.ArrayList;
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
    // A run that 0.1.0 submitted has the file's own edges and no others.
    List<String> hashes = List.of(plan.hash(), Hex.of(file.graph().hash()));
    if (graph.getReserved()
        || !hashes.contains(Hex.of(graph.getHash()))
        || !names.equals(plan.order())) {
      throw CommandException.badInput(
          quoted(runId) + " is not a run of this file on a fleet; leave out --attach to start one");
    }
    follow(run);
  }

  private void follow(GraphRun run) throws IOException {
    WatchedRun watched = new WatchedRun(muster, run, invocation.out());
    if (!watched.watch(invocation.stopSignal(), (name, job) -> {})) {
      throw CommandException.failed(
          "the run goes on; come back with --attach %1$s, or end it with 'muster graph cancel %1$s'"
              .formatted(run.id()));
    }
    List<TaskRow> tasks = run.tasks();
    FleetFiles files = new FleetFiles(file, blobs);
    List<String> refused = new ArrayList<>();
    for (TaskRow task : tasks) {
      boolean succeeded = Jobs.hasSucceeded(task.getJob());
      if (!succeeded || file.specs().get(task.getRank()).getOutputsCount() == 0) continue;
      try {
        files.download(withResult(task.getJob()));
      } catch (WorkspaceException e) {
        refused.add(e.reason());
      } catch (BadBlobException e) {
        throw CommandException.failed(
            e.getMessage() + "; use the workers' --store, or run again to make it anew");
      } catch (IOException e) {
        throw CommandException.failed(
            Failures.describe(e) + ", then fetch the outputs with --attach " + run.id());
      }
    }
    watched.report(tasks, refused);
  }

  private Job withResult(Job task) {
    return muster
        .queries()
        .job(task.getJobId())
        .orElseThrow(
            () -> CommandException.failed("the run is past the group's retention; run it again"));
  }
}
