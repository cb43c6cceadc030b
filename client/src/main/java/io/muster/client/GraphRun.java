package io.muster.client;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.client.internal.Futures;
import io.muster.ops.internal.concurrent.Daemons;
import io.muster.proto.Action;
import io.muster.proto.CancelGraph;
import io.muster.proto.Change;
import io.muster.proto.Graph;
import io.muster.proto.GroupState;
import io.muster.proto.Job;
import io.muster.proto.RetryGraph;
import io.muster.proto.TaskRow;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.roster.Jobs;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;

/** One run of a graph. Get one from {@link Graphs}. */
public final class GraphRun {
  private final Muster muster;
  private final String id;

  GraphRun(Muster muster, String id) {
    this.muster = muster;
    this.id = id;
  }

  /** Returns the run's id. Its tasks have the job ids {@code ID/NAME}. */
  public String id() {
    return id;
  }

  /** Returns the run's state, and how many of its tasks have ended in each way. */
  public Graph status() {
    return muster
        .queries()
        .graph(id)
        .orElseThrow(
            () ->
                new MusterException(
                    "there is no graph " + quoted(id) + "; list the graphs to check the id"));
  }

  /** Returns the tasks, by depth and then name. */
  public List<TaskRow> tasks() {
    return muster.queries().tasks(id).toList();
  }

  /**
   * Returns a task's result.
   *
   * @throws MusterException unless the task is Completed or Cached
   */
  public byte[] result(String task) {
    return muster
        .queries()
        .job(id + "/" + task)
        .filter(Jobs::hasSucceeded)
        .map(job -> job.getResult().toByteArray())
        .orElseThrow(
            () ->
                new MusterException(
                    "no task " + quoted(task) + " has succeeded in graph " + quoted(id)));
  }

  /** Returns a future of the run's last state, whether Completed, Failed or Cancelled. */
  public CompletableFuture<Graph> finished() {
    return follow((name, job) -> {});
  }

  /**
   * Is {@link #finished}, and also tells the listener of each task's name and job: first as they
   * stand, then after every change, from one thread. Cancelling the future only stops following.
   */
  public CompletableFuture<Graph> follow(BiConsumer<String, Job> listener) {
    return follow(listener, false);
  }

  /**
   * Is {@link #follow} for a reserved run of this key. The listener may be told only of grants and
   * of how attempts and tasks end, which the service can tell without a commit for each.
   */
  public CompletableFuture<Graph> followAttempts(BiConsumer<String, Job> listener) {
    return follow(listener, true);
  }

  /** Cancels every unfinished task, and stops those that are running. */
  public void cancel() {
    send(Action.newBuilder().setCancelGraph(CancelGraph.newBuilder().setGraphId(id)));
  }

  /** Runs the failed, skipped and cancelled tasks again, once the run has finished. */
  public void rerun() {
    send(Action.newBuilder().setRetryGraph(RetryGraph.newBuilder().setGraphId(id)));
  }

  private CompletableFuture<Graph> follow(BiConsumer<String, Job> listener, boolean attemptsOnly) {
    GroupState state = muster.queries().state();
    Graph graph = status();
    EventQuery query = EventQuery.after(state.getSequence()).follow();
    EventStream events =
        muster.events(attemptsOnly && isOursAlone(graph, state) ? query.early() : query);
    CompletableFuture<Graph> finished = new CompletableFuture<>();
    Futures.whenDone(finished, (last, error) -> events.close());
    Runnable follower =
        () -> {
          try {
            finished.complete(relay(graph, events, listener));
          } catch (RuntimeException | Error e) {
            finished.completeExceptionally(e);
          }
        };
    Daemons.create("graph", follower).start();
    return finished;
  }

  private Graph relay(Graph graph, EventStream events, BiConsumer<String, Job> listener) {
    Map<String, Long> listedAt = new HashMap<>();
    for (TaskRow task : tasks()) {
      listedAt.put(task.getJob().getJobId(), task.getJob().getSequence());
      listener.accept(task.getName(), task.getJob());
    }
    if (graph.getState() != Graph.State.RUNNING) return graph;
    for (LoggedEvent logged : events) {
      for (Change change : logged.event().getChangesList()) {
        Job job = change.getJob().getJob();
        if (job.getSequence() > listedAt.getOrDefault(job.getJobId(), Long.MAX_VALUE)) {
          listener.accept(job.getJobId().substring(id.length() + 1), job);
        }
        Graph now = change.getGraph();
        if (now.getGraphId().equals(id) && now.getState() != Graph.State.RUNNING) {
          // Queries from here on must show the run as finished.
          muster.session().clock().reach(logged.event().getSequence());
          return now;
        }
      }
    }
    throw new MusterException("the connection closed before graph " + quoted(id) + " finished");
  }

  private void send(Action.Builder action) {
    Muster.await(muster.ops().send(action.build()));
  }

  /** An early stream leaves out the grants to other keys, so it serves where there can be none. */
  private boolean isOursAlone(Graph graph, GroupState state) {
    RulesVersion rules =
        RulesVersion.find(state.getGroup().getRulesVersion()).orElse(RulesVersion.V1);
    return graph.getReserved()
        && graph.getScheduler().equals(muster.did())
        && rules.keepsReservedGraphsForTheirScheduler();
  }
}
