package io.muster.graphs.internal.task;

import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.store.Blobs;
import io.muster.graphs.internal.workspace.Glob;
import io.muster.graphs.internal.workspace.InputWalk;
import io.muster.graphs.internal.workspace.Layout;
import io.muster.graphs.internal.workspace.Restorer;
import io.muster.graphs.internal.workspace.Workspace;
import java.io.IOException;
import java.util.Collection;
import java.util.List;

/** The graph file's own folder, which all tasks of a run on one machine share. */
record InPlaceSite(Workspace workspace, Layout layout, String task, Blobs blobs)
    implements TaskSite {
  @Override
  public List<Entry> matches(Glob input) throws IOException {
    return InputWalk.of(workspace, input, path -> layout.readable(path, task));
  }

  @Override
  public void adopt(List<String> declared, List<Entry> outputs) throws IOException {
    new Restorer(workspace, blobs).restore(declared, outputs);
  }

  @Override
  public Workspace prepare(Collection<Entry> inputs) {
    return workspace;
  }

  @Override
  public void close() {}
}
