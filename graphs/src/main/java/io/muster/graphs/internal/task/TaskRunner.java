package io.muster.graphs.internal.task;

import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.client.ActiveJob;
import io.muster.client.JobFailure;
import io.muster.client.Muster;
import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.proto.TaskSpec;
import io.muster.graphs.internal.store.BadBlobException;
import io.muster.graphs.internal.store.Blobs;
import io.muster.graphs.internal.workspace.OutputScan;
import io.muster.graphs.internal.workspace.Workspace;
import io.muster.graphs.internal.workspace.WorkspaceException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/** The handler for the tasks of graph files: it hashes a task, then restores it or runs it. */
public final class TaskRunner {
  @FunctionalInterface
  interface Sites {
    TaskSite open(ActiveJob job, TaskSpec spec) throws IOException;
  }

  private final TaskCache cache;
  private final Blobs blobs;
  private final Commands commands;
  private final Sites sites;

  TaskRunner(TaskCache cache, Blobs blobs, Commands commands, Sites sites) {
    this.cache = cache;
    this.blobs = blobs;
    this.commands = commands;
    this.sites = sites;
  }

  /** Returns a runner for anyone's tasks, which gives each a new folder under {@code scratch}. */
  public static TaskRunner onFleet(Muster muster, Blobs blobs, Commands commands, Path scratch) {
    TaskCache cache = new TaskCache(muster, blobs, false);
    return new TaskRunner(cache, blobs, commands, new ScratchSites(muster, blobs, scratch)::open);
  }

  /** A fault of the task ends it for good. One of the machine or the store is worth a new try. */
  public byte[] run(ActiveJob job) throws InterruptedException {
    try {
      TaskSpec spec = spec(job);
      try (TaskSite site = sites.open(job, spec)) {
        return attempt(job, spec, site);
      }
    } catch (WorkspaceException e) {
      throw JobFailure.permanent(e.reason());
    } catch (BadBlobException e) {
      throw JobFailure.permanent(
          e.getMessage() + "; give the run and all workers the same --store, and run again");
    } catch (IOException e) {
      throw JobFailure.retryable(
          e.getClass() == IOException.class ? String.valueOf(e.getMessage()) : e.toString());
    }
  }

  private byte[] attempt(ActiveJob job, TaskSpec spec, TaskSite site)
      throws IOException, InterruptedException {
    TaskInputs inputs = site.inputs();
    if (cache.restore(job, inputs, site)) return new byte[0];
    Workspace workspace = site.prepare(inputs);
    for (String output : spec.getOutputsList()) workspace.delete(output, Set.of());
    Path folder = workspace.folder(spec.getDir());
    site.beforeCommand();
    commands.run(spec, folder, job.logStream());
    boolean unchanged = site.kept(inputs);
    List<Entry> outputs = OutputScan.of(workspace, spec.getOutputsList());
    for (Entry output : outputs) {
      if (output.hasContent())
        blobs.put(output.getContent(), workspace.forReading(output.getPath()));
    }
    if (unchanged && OutputScan.isRestorable(workspace, outputs))
      inputs.hash().ifPresent(job::cacheAs);
    return Results.encode(outputs, blobs).toByteArray();
  }

  private static TaskSpec spec(ActiveJob job) throws WorkspaceException {
    try {
      TaskSpec spec = TaskSpec.parseFrom(job.payload());
      if (spec.getVersion() == 1) return spec;
      throw new WorkspaceException("the task is from a newer Muster; upgrade this worker");
    } catch (InvalidProtocolBufferException e) {
      throw new WorkspaceException("the job is not a task of a graph file; give it another kind");
    }
  }
}
