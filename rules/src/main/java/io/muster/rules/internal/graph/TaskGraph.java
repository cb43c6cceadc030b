package io.muster.rules.internal.graph;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.text.Text;
import io.muster.proto.GraphEdge;
import io.muster.proto.GraphTask;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.step.Bounds;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A checked, immutable graph of tasks. A task is known by its rank: its place in the order of
 * depth, then name by UTF-8 bytes. Nothing here, errors included, depends on the order in which
 * tasks and edges were listed.
 */
public final class TaskGraph {

  private final List<GraphTask> tasks;
  private final List<byte[]> contents;
  private final int[] depths;
  private final int[][] parents;
  private final int[][] children;
  private final ByteString hash;

  private TaskGraph(List<GraphTask> byName, Wiring wiring, int[] depthsByName) {
    int[] order =
        IntStream.range(0, byName.size())
            .boxed()
            .sorted(Comparator.comparingInt(task -> depthsByName[task]))
            .mapToInt(Integer::intValue)
            .toArray();
    int[] ranks = new int[order.length];
    for (int rank = 0; rank < order.length; rank++) ranks[order[rank]] = rank;

    this.tasks = Arrays.stream(order).mapToObj(byName::get).toList();
    this.depths = Arrays.stream(order).map(task -> depthsByName[task]).toArray();
    this.parents = new int[order.length][];
    this.children = new int[order.length][];
    for (int rank = 0; rank < order.length; rank++) {
      parents[rank] = renumbered(wiring.parents(order[rank]), ranks);
      children[rank] = renumbered(wiring.children(order[rank]), ranks);
    }
    List<byte[]> contentsByName = byName.stream().map(GraphHash::content).toList();
    this.contents = Arrays.stream(order).mapToObj(contentsByName::get).toList();
    this.hash = GraphHash.of(contentsByName, wiring);
  }

  /** Checks the tasks and edges, and returns the graph that they make. */
  public static TaskGraph of(List<GraphTask> tasks, List<GraphEdge> edges) throws GraphException {
    if (tasks.isEmpty()) throw GraphException.ofGraph(Refusal.GRAPH_EMPTY.of());
    if (tasks.size() > Bounds.GRAPH_TASKS) {
      throw GraphException.ofTask(
          Bounds.GRAPH_TASKS,
          Refusal.GRAPH_HAS_TOO_MANY.of(tasks.size(), "tasks", Bounds.GRAPH_TASKS));
    }
    if (edges.size() > Bounds.GRAPH_EDGES) {
      throw GraphException.ofEdge(
          Bounds.GRAPH_EDGES,
          Refusal.GRAPH_HAS_TOO_MANY.of(edges.size(), "edges", Bounds.GRAPH_EDGES));
    }
    List<GraphTask> byName = sortedByName(tasks);
    Wiring wiring = new Wiring(byName.stream().map(GraphTask::getName).toList(), edges);
    return new TaskGraph(byName, wiring, wiring.depths());
  }

  public int size() {
    return tasks.size();
  }

  public GraphTask task(int rank) {
    return tasks.get(rank);
  }

  /** Returns the length of the longest path from a root to the task. */
  public int depth(int rank) {
    return depths[rank];
  }

  /** Returns the ranks of the tasks that this one waits for, ascending. */
  public int[] parents(int rank) {
    return parents[rank].clone();
  }

  /** Returns the ranks of the tasks that wait for this one, ascending. */
  public int[] children(int rank) {
    return children[rank].clone();
  }

  /** Returns the SHA-256 of the tasks' kinds and payloads and of the edges between them. */
  public ByteString hash() {
    return hash;
  }

  /** Returns the hash of a task's kind and payload. */
  byte[] content(int rank) {
    return contents.get(rank);
  }

  private static List<GraphTask> sortedByName(List<GraphTask> tasks) throws GraphException {
    List<Integer> order =
        IntStream.range(0, tasks.size())
            .boxed()
            .sorted(Comparator.comparing(index -> tasks.get(index).getName(), Text.UTF8_ORDER))
            .toList();
    String previous = "";
    for (int index : order) {
      String name = tasks.get(index).getName();
      if (name.isEmpty()) {
        throw GraphException.ofTask(index, Refusal.TASK_UNNAMED.of());
      }
      if (name.equals(previous)) {
        throw GraphException.ofTask(index, Refusal.TASK_REPEATED.of(name));
      }
      previous = name;
    }
    return order.stream().map(tasks::get).toList();
  }

  private static int[] renumbered(int[] tasks, int[] ranks) {
    return Arrays.stream(tasks).map(task -> ranks[task]).sorted().toArray();
  }
}
