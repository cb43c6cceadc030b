package io.muster.graphs.internal.workspace;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.graphs.internal.proto.Plan;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/** Which task of a graph writes which paths, and so which paths each task may read. */
public final class Layout {
  /** A declared output: a file, or a folder with all that is in it. */
  public record Output(String path, String task) {}

  private final List<Plan.Task> tasks;
  private final Map<String, Integer> ranks = new HashMap<>();
  private final List<BitSet> ancestors = new ArrayList<>();
  private final NavigableMap<String, Output> outputs = new TreeMap<>();

  /** Takes the tasks in an order that has parents first. */
  public Layout(List<Plan.Task> tasks) {
    this.tasks = List.copyOf(tasks);
    for (Plan.Task task : tasks) {
      BitSet above = new BitSet();
      for (int parent : task.getParentsList()) {
        above.or(ancestors.get(parent));
        above.set(parent);
      }
      ranks.put(task.getName(), ancestors.size());
      ancestors.add(above);
      for (String path : task.getOutputsList()) {
        outputs.putIfAbsent(path, new Output(path, task.getName()));
      }
    }
  }

  public List<Plan.Task> tasks() {
    return tasks;
  }

  public Plan.Task task(String name) throws WorkspaceException {
    Integer rank = ranks.get(name);
    if (rank != null) return tasks.get(rank);
    throw new WorkspaceException(
        "the run's plan has no task " + quoted(name) + "; start it with `muster run`");
  }

  /** Returns whether a path of edges leads from the first task to the second. */
  public boolean precedes(String first, String second) {
    Integer from = ranks.get(first);
    Integer to = ranks.get(second);
    return from != null && to != null && ancestors.get(to).get(from);
  }

  /** Returns the outermost output that is the path or a folder above it. */
  public Optional<Output> outputHolding(String path) {
    Output found = null;
    for (String at = path; !at.isEmpty(); at = RelativePaths.parent(at)) {
      found = outputs.getOrDefault(at, found);
    }
    return Optional.ofNullable(found);
  }

  /**
   * Returns whether the path can be among a task's inputs. What the task itself or an unrelated one
   * writes cannot, or the task's hash would depend on timing and on what an earlier run left.
   */
  public boolean readable(String path, String task) {
    return outputHolding(path)
        .map(output -> precedes(output.task(), task))
        .orElseGet(() -> !isPartial(path));
  }

  /** Returns whether the path is one that no task writes. */
  public boolean isSource(String path) {
    return outputHolding(path).isEmpty() && !isPartial(path);
  }

  /**
   * Returns whether an output is below the path, so that a run makes it a folder sooner or later.
   */
  public boolean isAboveOutput(String path) {
    String prefix = path.isEmpty() ? "" : path + "/";
    String next = outputs.ceilingKey(prefix);
    return next != null && next.startsWith(prefix);
  }

  /** Returns the tasks before this one whose outputs the glob may match. */
  public List<String> writers(Glob glob, String task) {
    return outputHolding(glob.base())
        .map(List::of)
        .orElseGet(() -> RelativePaths.within(outputs, glob.base()))
        .stream()
        .filter(output -> precedes(output.task(), task) && glob.reaches(output.path()))
        .map(Output::task)
        .distinct()
        .toList();
  }

  private static boolean isPartial(String path) {
    return path.startsWith(Restorer.PARTIAL_PREFIX, path.lastIndexOf('/') + 1);
  }
}
