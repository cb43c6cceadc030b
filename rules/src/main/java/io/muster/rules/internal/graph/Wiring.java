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

  /** An edge is sorted as one long: its two ends' numbers and its index, in this many bits each. */
  private static final int FIELD_BITS = 21;

  private static final int FIELD_MASK = (1 << FIELD_BITS) - 1;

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

    long[] packed = new long[edges.size()];
    int count = 0;
    int dangling = -1;
    for (int index = 0; index < edges.size(); index++) {
      Integer start = numbers.get(edges.get(index).getFrom());
      Integer end = numbers.get(edges.get(index).getTo());
      if (start != null && end != null) {
        packed[count++] = ((long) start << (2 * FIELD_BITS)) | ((long) end << FIELD_BITS) | index;
      } else if (dangling < 0 || precedes(index, dangling)) {
        dangling = index;
      }
    }
    Arrays.sort(packed, 0, count);

    int[] from = new int[count];
    int[] to = new int[count];
    for (int at = 0; at < count; at++) {
      from[at] = (int) (packed[at] >> (2 * FIELD_BITS));
      to[at] = (int) (packed[at] >> FIELD_BITS) & FIELD_MASK;
      boolean loops = from[at] == to[at];
      if (loops || (at > 0 && from[at] == from[at - 1] && to[at] == to[at - 1])) {
        int index = (int) packed[at] & FIELD_MASK;
        if (dangling >= 0 && precedes(dangling, index)) break;
        throw fault(index, loops ? Refusal.EDGE_LOOPS : Refusal.EDGE_REPEATED);
      }
    }
    if (dangling >= 0) throw dangles(dangling, numbers);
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

  private boolean precedes(int index, int other) {
    return BY_ENDS.compare(edges.get(index), edges.get(other)) < 0;
  }

  private GraphException dangles(int index, Map<String, Integer> numbers) {
    GraphEdge edge = edges.get(index);
    String unknown = numbers.containsKey(edge.getFrom()) ? edge.getTo() : edge.getFrom();
    return GraphException.ofEdge(
        index, Refusal.EDGE_DANGLES.of(edge.getFrom(), edge.getTo(), unknown));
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
