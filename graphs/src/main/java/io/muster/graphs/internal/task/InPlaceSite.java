package io.muster.graphs.internal.task;

import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.proto.TaskSpec;
import io.muster.graphs.internal.store.Blobs;
import io.muster.graphs.internal.workspace.DeclaredOutputs;
import io.muster.graphs.internal.workspace.FolderWatcher;
import io.muster.graphs.internal.workspace.InputWalk;
import io.muster.graphs.internal.workspace.InputWatch;
import io.muster.graphs.internal.workspace.Layout;
import io.muster.graphs.internal.workspace.Restorer;
import io.muster.graphs.internal.workspace.Workspace;
import io.muster.graphs.internal.workspace.WorkspaceException;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.util.List;

/** The graph file's own folder, which all tasks of a run on one machine share. */
final class InPlaceSite implements TaskSite {
  private final Workspace workspace;
  private final Layout layout;
  private final String task;
  private final TaskSpec spec;
  private final Blobs blobs;
  private final InputWatch watch;

  InPlaceSite(
      Workspace workspace,
      FolderWatcher watcher,
      Layout layout,
      String task,
      TaskSpec spec,
      Blobs blobs)
      throws IOException {
    this.workspace = workspace;
    this.layout = layout;
    this.task = task;
    this.spec = spec;
    this.blobs = blobs;
    this.watch = new InputWatch(workspace, watcher, layout, task);
  }

  /** The folders that a run makes come first, since they may be among the inputs. */
  @Override
  public TaskInputs inputs() throws IOException {
    for (String output : spec.getOutputsList()) workspace.forWriting(output);
    if (layout.readable(spec.getDir(), task)) workspace.folder(spec.getDir());
    return find();
  }

  @Override
  public void adopt(List<Entry> outputs, boolean own) throws IOException {
    if (!own) DeclaredOutputs.checkLinks(layout, task, outputs);
    new Restorer(workspace, blobs).restore(spec.getOutputsList(), outputs);
  }

  @Override
  public Workspace prepare(TaskInputs inputs) {
    return workspace;
  }

  @Override
  public void beforeCommand() throws IOException {
    watch.start();
  }

  @Override
  public boolean kept(TaskInputs inputs) throws IOException, InterruptedException {
    try {
      return !watch.sawChange() && find().hash().equals(inputs.hash());
    } catch (WorkspaceException | FileSystemException noLongerReadable) {
      return false;
    }
  }

  @Override
  public void close() {
    watch.close();
  }

  private TaskInputs find() throws IOException {
    return new TaskInputs(
        spec,
        layout,
        workspace.unusualFolders(TaskInputs.folders(spec, layout, task)),
        input -> InputWalk.of(workspace, input, path -> layout.readable(path, task)));
  }
}
