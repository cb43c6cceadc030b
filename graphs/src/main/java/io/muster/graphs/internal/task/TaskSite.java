package io.muster.graphs.internal.task;

import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.workspace.Glob;
import io.muster.graphs.internal.workspace.Workspace;
import java.io.Closeable;
import java.io.IOException;
import java.util.Collection;
import java.util.List;

/** Where one attempt at a task finds its inputs and leaves its outputs. */
sealed interface TaskSite extends Closeable permits InPlaceSite, ScratchSite {
  /** Returns the files and folders that an input matches. */
  List<Entry> matches(Glob input) throws IOException;

  /** Takes cached outputs in place of a run. It throws if they cannot be had. */
  void adopt(List<String> declared, List<Entry> outputs) throws IOException;

  /** Returns the workspace to run in, with the inputs there. */
  Workspace prepare(Collection<Entry> inputs) throws IOException;
}
