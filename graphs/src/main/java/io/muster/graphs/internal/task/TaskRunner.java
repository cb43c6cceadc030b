package io.muster.graphs.internal.task;

import static io.muster.ops.internal.text.Text.quoted;

import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.client.ActiveJob;
import io.muster.client.JobFailure;
import io.muster.client.Muster;
import io.muster.graphs.internal.file.GraphFile;
import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.proto.TaskSpec;
import io.muster.graphs.internal.store.BadBlobException;
import io.muster.graphs.internal.store.Blobs;
import io.muster.graphs.internal.workspace.Glob;
import io.muster.graphs.internal.workspace.OutputScan;
import io.muster.graphs.internal.workspace.Workspace;
import io.muster.graphs.internal.workspace.WorkspaceException;
import io.muster.ops.internal.text.Text;
import io.muster.proto.CacheEntry;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/** The handler for the tasks of graph files: it hashes a task, then restores it or runs it. */
public final class TaskRunner {
  @FunctionalInterface
  private interface Sites {
    TaskSite open(ActiveJob job) throws IOException;
  }

  private final Muster muster;
  private final Blobs blobs;
  private final Commands commands;
  private final Sites sites;

  private TaskRunner(Muster muster, Blobs blobs, Commands commands, Sites sites) {
    this.muster = muster;
    this.blobs = blobs;
    this.commands = commands;
    this.sites = sites;
  }

  /** Returns a runner for one file's tasks, which works in that file's folder. */
  public static TaskRunner inPlace(Muster muster, Blobs blobs, Commands commands, GraphFile file)
      throws IOException {
    Workspace workspace = new Workspace(file.folder());
    return new TaskRunner(
        muster,
        blobs,
        commands,
        job -> new InPlaceSite(workspace, file.layout(), TaskNames.of(job.row()), blobs));
  }

  /** Returns a runner for anyone's tasks, which gives each a new folder under {@code scratch}. */
  public static TaskRunner onFleet(Muster muster, Blobs blobs, Commands commands, Path scratch) {
    return new TaskRunner(muster, blobs, commands, new ScratchSites(muster, blobs, scratch)::open);
  }

  /** A fault of the task ends it for good. One of the machine or the store is worth a new try. */
  public byte[] run(ActiveJob job) throws InterruptedException {
    try (TaskSite site = sites.open(job)) {
      return attempt(job, spec(job), site);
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
    Collection<Entry> inputs = inputs(spec, site);
    String hash = TaskHash.of(spec, inputs);
    if (restored(job, spec, site, hash)) {
      job.useCached(hash);
      return new byte[0];
    }
    Workspace workspace = site.prepare(inputs);
    for (String output : spec.getOutputsList()) workspace.delete(output, Set.of());
    commands.run(spec, workspace.folder(spec.getDir()));
    List<Entry> outputs = OutputScan.of(workspace, spec.getOutputsList());
    for (Entry output : outputs) {
      if (output.hasContent())
        blobs.put(output.getContent(), workspace.forReading(output.getPath()));
    }
    if (unchanged(inputs, workspace)) job.cacheAs(hash);
    return Results.encode(outputs, blobs).toByteArray();
  }

  private boolean restored(ActiveJob job, TaskSpec spec, TaskSite site, String hash)
      throws IOException {
    Optional<CacheEntry> entry =
        muster.queries().cacheEntry(job.kind(), job.row().getContext(), hash);
    // Equal tasks of one run all run. Otherwise their states would depend on which came first.
    if (entry.isEmpty() || entry.get().getSourceJob().startsWith(job.row().getGraphId() + "/")) {
      return false;
    }
    try {
      site.adopt(spec.getOutputsList(), Results.decode(entry.get().getResult(), blobs));
      return true;
    } catch (BadBlobException | WorkspaceException unusable) {
      return false;
    }
  }

  private static Collection<Entry> inputs(TaskSpec spec, TaskSite site) throws IOException {
    SortedMap<String, Entry> inputs = new TreeMap<>(Text.UTF8_ORDER);
    for (String input : spec.getInputsList()) {
      Glob glob = new Glob(input);
      List<Entry> matches = site.matches(glob);
      if (matches.isEmpty() && glob.literal() && !input.isEmpty()) {
        throw new WorkspaceException(
            "the input "
                + quoted(input)
                + " does not exist; create it, or list it under"
                + " \"outputs\" of a task before this one");
      }
      for (Entry match : matches) inputs.put(match.getPath(), match);
    }
    return inputs.values();
  }

  /** Outputs made from a file that was edited meanwhile do not belong under the old hash. */
  private static boolean unchanged(Collection<Entry> inputs, Workspace workspace)
      throws IOException {
    try {
      for (Entry input : inputs) {
        if (input.hasContent() && !workspace.describe(input.getPath()).equals(input)) return false;
      }
      return true;
    } catch (NoSuchFileException e) {
      return false;
    }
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
