package io.muster.graphs.internal.task;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.client.ActiveJob;
import io.muster.client.JobFailure;
import io.muster.client.Muster;
import io.muster.graphs.internal.file.GraphFile;
import io.muster.graphs.internal.proto.Plan;
import io.muster.graphs.internal.store.Blobs;
import io.muster.graphs.internal.workspace.FolderWatcher;
import io.muster.graphs.internal.workspace.Layout;
import io.muster.graphs.internal.workspace.Workspace;
import io.muster.graphs.internal.workspace.WorkspaceException;
import io.muster.proto.Job;
import io.muster.rules.internal.roster.Jobs;
import java.io.Closeable;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** Runs one file's tasks in that file's folder, and believes only what it has run or restored. */
public final class LocalTasks implements Closeable {
  private final String did;
  private final Layout layout;
  private final FolderWatcher watcher;
  private final TaskRunner runner;
  private final Map<String, Integer> succeededInAttempt = new ConcurrentHashMap<>();

  /** With {@code ownCache}, it takes only the cache entries of its own key. */
  public LocalTasks(Muster muster, Blobs blobs, Commands commands, GraphFile file, boolean ownCache)
      throws IOException {
    Workspace workspace = new Workspace(file.folder());
    this.did = muster.did();
    this.layout = file.layout();
    this.watcher = FolderWatcher.start();
    this.runner =
        new TaskRunner(
            new TaskCache(muster, blobs, ownCache),
            blobs,
            commands,
            (job, spec) ->
                new InPlaceSite(workspace, watcher, layout, TaskNames.of(job.row()), spec, blobs));
  }

  public byte[] run(ActiveJob job) throws InterruptedException, WorkspaceException {
    String name = TaskNames.of(job.row());
    succeededInAttempt.remove(name);
    for (int rank : layout.task(name).getParentsList()) {
      Plan.Task parent = layout.tasks().get(rank);
      if (!succeededInAttempt.containsKey(parent.getName())) {
        throw JobFailure.permanent(doneElsewhere(parent.getName()));
      }
    }
    byte[] result = runner.run(job);
    succeededInAttempt.merge(name, job.attempt(), Math::max);
    return result;
  }

  /** Says what is wrong, if the log shows that the task is held, or has succeeded, elsewhere. */
  public Optional<String> takenAway(Job task) {
    String name = TaskNames.of(task);
    if (!task.getClaimer().isEmpty() && !task.getClaimer().equals(did)) {
      return Optional.of(
          "task %s of this run was claimed by %s; run again, and have the owner stop such claims with 'muster group upgrade'"
              .formatted(quoted(name), task.getClaimer()));
    }
    boolean here = succeededInAttempt.getOrDefault(name, 0) == task.getAttempt();
    return Jobs.hasSucceeded(task) && !here ? Optional.of(doneElsewhere(name)) : Optional.empty();
  }

  @Override
  public void close() throws IOException {
    watcher.close();
  }

  private static String doneElsewhere(String task) {
    return "task " + quoted(task) + " was completed, but not by this command; run again";
  }
}
