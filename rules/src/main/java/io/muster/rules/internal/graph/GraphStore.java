package io.muster.rules.internal.graph;

import io.muster.proto.Change;
import io.muster.proto.Graph;
import io.muster.rules.internal.roster.Jobs;
import io.muster.rules.internal.state.GraphNode;
import io.muster.rules.internal.state.GraphRecord;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Retained;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import org.jspecify.annotations.Nullable;

/** Where graphs and their nodes are kept. */
public final class GraphStore {
  private final OpenGroup open;
  private final WriteSet writeSet;
  private final Jobs jobs;

  public GraphStore(OpenGroup open, Jobs jobs) {
    this.open = open;
    this.writeSet = open.writeSet();
    this.jobs = jobs;
  }

  static String jobId(String graphId, String taskName) {
    return graphId + "/" + taskName;
  }

  public @Nullable GraphRecord find(String graphId) {
    return writeSet.get(Table.GRAPHS, graphId);
  }

  GraphRecord require(String graphId) {
    return writeSet.require(Table.GRAPHS, graphId);
  }

  public GraphNode node(String graphId, int rank) {
    return writeSet.require(Table.GRAPH_NODES, nodeName(graphId, rank));
  }

  public JobRecord task(String graphId, int rank) {
    return jobs.require(jobId(graphId, node(graphId, rank).getName()));
  }

  void create(GraphRecord.Builder record, TaskGraph shape) {
    Graph graph = record.getGraph();
    save(record);
    open.index(Table.GRAPHS_BY_AGE).add(ageKey(graph));
    for (int rank = 0; rank < shape.size(); rank++) {
      GraphNode.Builder node =
          GraphNode.newBuilder().setName(shape.task(rank).getName()).setDepth(shape.depth(rank));
      for (int parent : shape.parents(rank)) node.addParents(parent);
      for (int child : shape.children(rank)) node.addChildren(child);
      writeSet.set(Table.GRAPH_NODES, nodeName(graph.getGraphId(), rank), node.build());
    }
  }

  void save(GraphRecord.Builder record) {
    writeSet.set(Table.GRAPHS, record.getGraph().getGraphId(), record.build());
  }

  void announce(Graph graph) {
    open.journal().add(Change.newBuilder().setGraph(graph.toBuilder().clearInput()));
  }

  /** Removes the next task of a finished graph, and after the last of them the graph itself. */
  public void evictNext(String graphId) {
    GraphRecord record = require(graphId);
    Graph graph = record.getGraph();
    int rank = record.getEvicted();
    jobs.evict(task(graphId, rank));
    writeSet.set(Table.GRAPH_NODES, nodeName(graphId, rank), null);
    if (rank + 1 < graph.getTasks()) {
      save(record.toBuilder().setEvicted(rank + 1));
      return;
    }
    writeSet.set(Table.GRAPHS, graphId, null);
    open.index(Table.GRAPHS_BY_AGE).remove(ageKey(graph));
    open.finished().remove(graph.getFinishedAtMs(), Retained.GRAPH, graphId);
  }

  private static byte[] nodeName(String graphId, int rank) {
    return Tuple.of(Tuple.of(graphId), rank);
  }

  private static byte[] ageKey(Graph graph) {
    return Tuple.of(Long.MAX_VALUE - graph.getCreatedAtMs(), Tuple.of(graph.getGraphId()));
  }
}
