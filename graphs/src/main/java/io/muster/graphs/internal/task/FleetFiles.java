package io.muster.graphs.internal.task;

import com.google.protobuf.ByteString;
import io.muster.graphs.internal.file.GraphFile;
import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.proto.FleetInput;
import io.muster.graphs.internal.proto.Plan;
import io.muster.graphs.internal.proto.TaskSpec;
import io.muster.graphs.internal.store.Blobs;
import io.muster.graphs.internal.workspace.Glob;
import io.muster.graphs.internal.workspace.InputWalk;
import io.muster.graphs.internal.workspace.Layout;
import io.muster.graphs.internal.workspace.RelativePaths;
import io.muster.graphs.internal.workspace.Restorer;
import io.muster.graphs.internal.workspace.Workspace;
import io.muster.proto.Job;
import java.io.IOException;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/** The submitter's side of a run on a fleet: sources go to the store, and outputs come back. */
public final class FleetFiles {
  static final int VERSION = 1;

  private static final int PLAN_REVISION = 1;

  private final GraphFile file;
  private final Blobs blobs;
  private final Workspace workspace;

  public FleetFiles(GraphFile file, Blobs blobs) throws IOException {
    this.file = file;
    this.blobs = blobs;
    this.workspace = new Workspace(file.folder());
  }

  /** Stores the inputs that no task writes, and returns the graph input that leads to them. */
  public ByteString upload() throws IOException {
    Layout layout = file.layout();
    SortedMap<String, Entry> sources = new TreeMap<>();
    List<String> inputs =
        file.specs().stream()
            .map(TaskSpec::getInputsList)
            .flatMap(List::stream)
            .distinct()
            .toList();
    for (String input : inputs) {
      InputWalk.of(workspace, new Glob(input), layout::isSource).stream()
          .filter(FleetFiles::canTravel)
          .forEach(source -> sources.put(source.getPath(), source));
    }
    for (Entry source : sources.values()) {
      if (source.hasContent()) {
        blobs.putIfAbsent(source.getContent(), workspace.forReading(source.getPath()));
      }
    }
    Plan plan =
        Plan.newBuilder()
            .setRevision(PLAN_REVISION)
            .addAllTasks(layout.tasks())
            .addAllSources(sources.values())
            .build();
    return FleetInput.newBuilder()
        .setVersion(VERSION)
        .setPlan(blobs.put(plan.toByteString()))
        .build()
        .toByteString();
  }

  /** Writes the outputs in a task's result into the graph file's folder. */
  public void download(Job task) throws IOException {
    List<String> declared = file.layout().task(TaskNames.of(task)).getOutputsList();
    new Restorer(workspace, blobs)
        .restore(declared, Results.outputsOf(task, file.layout(), true, blobs));
  }

  /** A worker makes no link that could leave its folder. */
  private static boolean canTravel(Entry source) {
    return !source.getMisnamed()
        && RelativePaths.target(source.getPath(), source.getLink()).isPresent();
  }
}
