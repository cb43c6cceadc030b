package io.muster.rules.internal.graph;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.proto.Graph;
import io.muster.proto.Job;
import io.muster.proto.Job.Hold;
import io.muster.proto.Job.State;
import io.muster.proto.JobChange.Cause;
import io.muster.rules.internal.roster.Jobs;
import io.muster.rules.internal.roster.Roster;
import io.muster.rules.internal.roster.Scheduling;
import io.muster.rules.internal.state.GraphNode;
import io.muster.rules.internal.state.GraphRecord;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Retained;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;

/** Moves graphs on as their tasks end: it releases children, skips descendants, and finishes. */
public final class GraphProgress {
  private static final Comparator<JobRecord> BY_RANK =
      Comparator.comparing((JobRecord task) -> task.getJob().getGraphId())
          .thenComparingInt(JobRecord::getRank);

  private final OpenGroup open;
  private final GraphStore graphs;
  private final Jobs jobs;
  private final Scheduling scheduling;

  public GraphProgress(OpenGroup open, GraphStore graphs, Roster roster) {
    this.open = open;
    this.graphs = graphs;
    this.jobs = roster.jobs();
    this.scheduling = roster.scheduling();
  }

  /** Follows through on every task that has ended, and on the skips that those cause. */
  public void settle() {
    List<JobRecord> first = jobs.takeEndedTasks();
    if (first.isEmpty()) return;
    Queue<JobRecord> ended = new PriorityQueue<>(BY_RANK);
    Set<String> touched = new LinkedHashSet<>();
    for (ended.addAll(first); !ended.isEmpty(); ended.addAll(jobs.takeEndedTasks())) {
      JobRecord task = ended.remove();
      touched.add(task.getJob().getGraphId());
      follow(task);
    }
    for (String graphId : touched) advance(graphs.require(graphId).toBuilder());
  }

  /** Releases the first tasks of a graph whose unfinished tasks are all blocked. */
  void start(GraphRecord.Builder record) {
    Graph graph = record.getGraph();
    graphs.announce(graph);
    if (graph.getPolicy() == Graph.Policy.EAGER) {
      for (int rank = 0; rank < graph.getTasks(); rank++) {
        releaseIfReady(graphs.task(graph.getGraphId(), rank));
      }
    }
    advance(record.clearStageEnd().clearStageOpen());
  }

  private void follow(JobRecord task) {
    Job job = task.getJob();
    GraphRecord.Builder record = graphs.require(job.getGraphId()).toBuilder();
    count(record.getGraphBuilder(), job.getState());
    if (task.getRank() < record.getStageEnd()) record.setStageOpen(record.getStageOpen() - 1);
    graphs.save(record);
    GraphNode node = graphs.node(job.getGraphId(), task.getRank());
    open.journal().spend(node.getChildrenCount() / 16, 0);
    open.journal().strain(Effort.READ + Effort.LOOK * (long) node.getChildrenCount());
    for (int rank : node.getChildrenList()) {
      JobRecord child = graphs.task(job.getGraphId(), rank);
      if (Jobs.hasSucceeded(job)) {
        child = jobs.amend(child.toBuilder().setParentsLeft(child.getParentsLeft() - 1));
        if (record.getGraph().getPolicy() == Graph.Policy.EAGER) releaseIfReady(child);
      } else if (!Jobs.isFinished(child.getJob())) {
        String state = job.getState().name().toLowerCase(Locale.ROOT);
        String why =
            job.getState() == State.SKIPPED
                ? job.getError()
                : "task " + quoted(node.getName()) + " ended as " + state;
        jobs.change(
            child,
            jobs.finished(child.getJob(), State.SKIPPED).setError(why),
            Jobs.because(Cause.SKIPPED));
      }
    }
  }

  private void advance(GraphRecord.Builder record) {
    Graph.Builder graph = record.getGraphBuilder();
    int unsuccessful = graph.getFailed() + graph.getSkipped() + graph.getCancelled();
    if (graph.getCompleted() + graph.getCached() + unsuccessful == graph.getTasks()) {
      Graph.State bad = graph.getCancelled() > 0 ? Graph.State.CANCELLED : Graph.State.FAILED;
      graph.setState(unsuccessful == 0 ? Graph.State.COMPLETED : bad);
      graph.setFinishedAtMs(open.nowMs());
      open.finished().add(open.nowMs(), Retained.GRAPH, graph.getGraphId());
      graphs.announce(graph.build());
    } else if (graph.getPolicy() == Graph.Policy.STAGED) {
      while (record.getStageOpen() == 0) openNextDepth(record);
    }
    graphs.save(record);
  }

  private void openNextDepth(GraphRecord.Builder record) {
    Graph graph = record.getGraph();
    String id = graph.getGraphId();
    int rank = record.getStageEnd();
    int depth = graphs.node(id, rank).getDepth();
    for (; rank < graph.getTasks() && graphs.node(id, rank).getDepth() == depth; rank++) {
      JobRecord task = graphs.task(id, rank);
      if (Jobs.isFinished(task.getJob())) continue;
      record.setStageOpen(record.getStageOpen() + 1);
      releaseIfReady(task);
    }
    record.setStageEnd(rank);
  }

  private void releaseIfReady(JobRecord task) {
    if (task.getParentsLeft() == 0 && task.getJob().getHold() == Hold.BLOCKED) {
      scheduling.release(task);
    }
  }

  private static void count(Graph.Builder graph, State state) {
    switch (state) {
      case COMPLETED -> graph.setCompleted(graph.getCompleted() + 1);
      case CACHED -> graph.setCached(graph.getCached() + 1);
      case FAILED -> graph.setFailed(graph.getFailed() + 1);
      case SKIPPED -> graph.setSkipped(graph.getSkipped() + 1);
      case CANCELLED -> graph.setCancelled(graph.getCancelled() + 1);
      default -> throw new IllegalArgumentException("a task does not end as " + state);
    }
  }
}
