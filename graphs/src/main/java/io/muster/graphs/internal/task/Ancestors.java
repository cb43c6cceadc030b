package io.muster.graphs.internal.task;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.client.ActiveJob;
import io.muster.client.Muster;
import io.muster.graphs.internal.workspace.WorkspaceException;
import io.muster.proto.Job;
import java.util.HashMap;
import java.util.Map;

/** The jobs of the tasks before one that this worker holds, with their results. */
final class Ancestors {
  private final Muster muster;
  private final ActiveJob task;
  private final Map<String, Job> known = new HashMap<>();

  Ancestors(Muster muster, ActiveJob task) {
    this.muster = muster;
    this.task = task;
  }

  /** The parents come in pages, which a wide join needs. Other ancestors come one by one. */
  Job job(String name) throws WorkspaceException {
    if (known.isEmpty()) {
      muster.queries().parents(task.id()).forEach(row -> known.put(row.getName(), row.getJob()));
    }
    String prefix = task.row().getGraphId() + "/";
    Job job = known.computeIfAbsent(name, it -> muster.queries().job(prefix + it).orElse(null));
    if (job != null) return job;
    throw new WorkspaceException(
        "an input comes from task %1$s, whose kind %2$s may not read; add %1$s to this task's \"after\""
            .formatted(quoted(name), muster.did()));
  }
}
