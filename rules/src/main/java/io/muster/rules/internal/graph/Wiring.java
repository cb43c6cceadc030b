package io.muster.rules.internal.graph;

import io.muster.ops.internal.text.Text;
import io.muster.proto.GraphEdge;
import io.muster.rules.internal.refusal.Refusal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The edges among tasks that are numbered in the order of their names. It never recurses. */
final class Wiring {
  private static final Comparator<GraphEdge> BY_ENDS =
      Comparator.comparing(GraphEdge::getFrom, Text.UTF8_ORDER)
          .thenComparing(GraphEdge::getTo, Text.UTF8_ORDER);
  private static final int WITNESS_NAMES = 12;

  private final List<String> names;
  private final List<GraphEdge> edges;
  private final int[][] parents;
  private final int[][] children;

  /** Checks the edges in sorted order, so that of several faults the same one is always named. */
  Wiring(List<String> names, List<GraphEdge> edges) throws GraphException {
    this.names = names;
    this.edges = edges;
    Map<String, Integer> numbers = new HashMap<>();
    for (String name : names) numbers.put(name, numbers.size());
    List<Integer> order =
        IntStream.range(0, edges.size())
            .boxed()
            .sorted(Comparator.comparing(edges::get, BY_ENDS))
            .toList();

    int[] from = new int[edges.size()];
    int[] to = new int[edges.size()];
    for (int at = 0; at < order.size(); at++) {
      int index = order.get(at);
      from[at] = numberOf(numbers, edges.get(index).getFrom(), index);
      to[at] = numberOf(numbers, edges.get(index).getTo(), index);
      if (from[at] == to[at]) throw fault(index, Refusal.EDGE_LOOPS);
      if (at > 0 && from[at] == from[at - 1] && to[at] == to[at - 1]) {
        throw fault(index, Refusal.EDGE_REPEATED);
      }
    }
    this.parents = grouped(to, from, names.size());
    this.children = grouped(from, to, names.size());
  }

  int[] parents(int task) {
    return parents[task];
  }

  int[] children(int task) {
    return children[task];
  }

  /** Returns each task's longest distance from a root, by Kahn's algorithm. */
  int[] depths() throws GraphException {
    int[] depths = new int[names.size()];
    int[] parentsLeft = new int[names.size()];
    int[] queue = new int[names.size()];
    int queued = 0;
    for (int task = 0; task < names.size(); task++) {
      parentsLeft[task] = parents[task].length;
      if (parentsLeft[task] == 0) queue[queued++] = task;
    }
    for (int next = 0; next < queued; next++) {
      for (int child : children[queue[next]]) {
        depths[child] = Math.max(depths[child], depths[queue[next]] + 1);
        if (--parentsLeft[child] == 0) queue[queued++] = child;
      }
    }
    if (queued < names.size()) throw describe(cycle(parentsLeft));
    return depths;
  }

  /**
   * Every task that Kahn's algorithm left has a parent that it left too, so a walk up through the
   * first such parent must meet itself. The cycle is turned to start at its first name.
   */
  private List<Integer> cycle(int[] parentsLeft) {
    boolean[] seen = new boolean[names.size()];
    List<Integer> walk = new ArrayList<>();
    int task = firstLeft(IntStream.range(0, names.size()), parentsLeft);
    while (!seen[task]) {
      seen[task] = true;
      walk.add(task);
      task = firstLeft(Arrays.stream(parents[task]), parentsLeft);
    }
    List<Integer> cycle = new ArrayList<>(walk.subList(walk.indexOf(task), walk.size()));
    Collections.reverse(cycle);
    Collections.rotate(cycle, -cycle.indexOf(Collections.min(cycle)));
    return cycle;
  }

  private GraphException describe(List<Integer> cycle) {
    String first = names.get(cycle.get(0));
    String path =
        cycle.stream().limit(WITNESS_NAMES).map(names::get).collect(Collectors.joining(" -> "));
    if (cycle.size() > WITNESS_NAMES) path += " -> (" + (cycle.size() - WITNESS_NAMES) + " more)";
    GraphEdge closing =
        GraphEdge.newBuilder().setFrom(names.get(cycle.get(cycle.size() - 1))).setTo(first).build();
    return GraphException.ofEdge(
        edges.indexOf(closing), Refusal.GRAPH_CYCLE.of(path + " -> " + first));
  }

  private int numberOf(Map<String, Integer> numbers, String name, int edgeIndex)
      throws GraphException {
    Integer number = numbers.get(name);
    if (number != null) return number;
    GraphEdge edge = edges.get(edgeIndex);
    throw GraphException.ofEdge(
        edgeIndex, Refusal.EDGE_DANGLES.of(edge.getFrom(), edge.getTo(), name));
  }

  private GraphException fault(int index, Refusal cause) {
    GraphEdge edge = edges.get(index);
    return GraphException.ofEdge(index, cause.of(edge.getFrom(), edge.getTo()));
  }

  private static int firstLeft(IntStream tasks, int[] parentsLeft) {
    return tasks.filter(task -> parentsLeft[task] > 0).findFirst().orElseThrow();
  }

  /** Returns, for each key, its values in the order given. */
  private static int[][] grouped(int[] keys, int[] values, int size) {
    int[] counts = new int[size];
    for (int key : keys) counts[key]++;
    int[][] groups = new int[size][];
    for (int key = 0; key < size; key++) groups[key] = new int[counts[key]];
    for (int at = keys.length - 1; at >= 0; at--) groups[keys[at]][--counts[keys[at]]] = values[at];
    return groups;
  }
}
