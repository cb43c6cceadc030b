package io.muster.graphs.internal.task;

import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.workspace.Workspace;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;

/** Where one attempt at a task finds its inputs and leaves its outputs. */
sealed interface TaskSite extends Closeable permits InPlaceSite, ScratchSite {
  TaskInputs inputs() throws IOException;

  /**
   * Takes cached outputs in place of a run. It throws if they cannot be had.
   *
   * @param own whether this runner's key recorded them
   */
  void adopt(List<Entry> outputs, boolean own) throws IOException;

  /** Returns the workspace to run in, with the inputs there. */
  Workspace prepare(TaskInputs inputs) throws IOException;

  void beforeCommand() throws IOException;

  /**
   * Returns whether the command had these inputs. If not, its outputs do not belong to their hash.
   */
  boolean kept(TaskInputs inputs) throws IOException, InterruptedException;
}
