package io.muster.client;

import io.muster.ops.internal.text.Hex;
import io.muster.proto.Action;
import io.muster.proto.ScheduleGraph;
import java.security.SecureRandom;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Runs graphs of jobs. The log does the scheduling, so a run goes on after its submitter leaves.
 */
public final class Graphs {
  private static final SecureRandom RANDOM = new SecureRandom();
  private static final int ID_BYTES = 8;

  private final Muster muster;

  Graphs(Muster muster) {
    this.muster = muster;
  }

  /** Starts a run under a new id, and returns once the log has accepted it. */
  public GraphRun submit(GraphPlan plan) {
    byte[] id = new byte[ID_BYTES];
    RANDOM.nextBytes(id);
    return submit("run-" + Hex.of(id), plan);
  }

  /**
   * Starts a run, whose tasks get the job ids {@code ID/NAME}. Repeating this with an equal plan
   * starts nothing new.
   *
   * @throws RefusedException if the id belongs to another plan, or the key may not schedule a kind
   */
  public GraphRun submit(String id, GraphPlan plan) {
    ScheduleGraph.Builder whole = plan.request().toBuilder().setGraphId(id);
    if (!whole.getFile().isEmpty() && !muster.session().rulesVersion().takesOrigins())
      whole.clearFile();
    for (ScheduleGraph part : GraphParts.of(whole.build())) {
      Muster.await(muster.ops().send(Action.newBuilder().setScheduleGraph(part).build()));
    }
    return run(id);
  }

  /** Returns a handle on a run, whoever submitted it. */
  public GraphRun run(String id) {
    return new GraphRun(muster, id);
  }

  /** Returns the results of a task's parents by their names, in the order of depth, then name. */
  public Map<String, byte[]> parentResults(ActiveJob task) {
    Map<String, byte[]> results = new LinkedHashMap<>();
    muster
        .queries()
        .parents(task.id())
        .forEachOrdered(
            parent -> results.put(parent.getName(), parent.getJob().getResult().toByteArray()));
    return Collections.unmodifiableMap(results);
  }
}
