package io.muster.graphs.internal.file;

import com.google.protobuf.CodedOutputStream;
import io.muster.graphs.internal.workspace.Glob;
import io.muster.graphs.internal.workspace.WorkspaceException;
import io.muster.proto.GraphEdge;
import io.muster.proto.GraphTask;
import io.muster.rules.internal.graph.TaskGraph;
import io.muster.rules.internal.step.Bounds;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Edges to a task from the ancestors of other kinds whose outputs it reads. They change no order.
 * The holder of a task is shown its parents' results, so a worker that may read only its own kind
 * gets those that it needs, and no others.
 */
final class ReadingEdges {

  /** Leaves room for what each part of a large graph repeats. */
  private static final long MAX_BYTES = Bounds.GRAPH_BYTES - (1 << 20);

  private ReadingEdges() {}

  /** Returns as many as fit within the bounds of a graph. */
  static List<GraphEdge> of(GraphFile file) throws WorkspaceException {
    TaskGraph graph = file.graph();
    Map<String, String> kinds = new HashMap<>();
    int edges = 0;
    long bytes = 0;
    for (int rank = 0; rank < graph.size(); rank++) {
      GraphTask task = graph.task(rank);
      kinds.put(task.getName(), task.getKind());
      edges += graph.parents(rank).length;
      bytes += CodedOutputStream.computeMessageSize(1, task);
      for (int parent : graph.parents(rank))
        bytes += size(edge(graph.task(parent).getName(), task));
    }
    List<GraphEdge> added = new ArrayList<>();
    if (new HashSet<>(kinds.values()).size() == 1) return added;
    for (int rank = 0; rank < graph.size(); rank++) {
      GraphTask task = graph.task(rank);
      Set<String> joined = new HashSet<>();
      for (int parent : graph.parents(rank)) joined.add(graph.task(parent).getName());
      for (Glob input : Glob.all(file.specs().get(rank).getInputsList())) {
        for (String writer : file.layout().writers(input, task.getName())) {
          if (task.getKind().equals(kinds.get(writer)) || !joined.add(writer)) continue;
          GraphEdge edge = edge(writer, task);
          bytes += size(edge);
          if (edges + added.size() == Bounds.GRAPH_EDGES || bytes > MAX_BYTES) return added;
          added.add(edge);
        }
      }
    }
    return added;
  }

  private static GraphEdge edge(String from, GraphTask to) {
    return GraphEdge.newBuilder().setFrom(from).setTo(to.getName()).build();
  }

  private static int size(GraphEdge edge) {
    return CodedOutputStream.computeMessageSize(1, edge);
  }
}
