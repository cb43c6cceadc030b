package io.muster.graphs.internal.file;

import io.muster.client.GraphPlan;
import io.muster.graphs.internal.proto.TaskSpec;
import io.muster.graphs.internal.workspace.Layout;
import io.muster.ops.internal.text.TextFile;
import io.muster.proto.Graph;
import io.muster.proto.GraphEdge;
import io.muster.proto.GraphTask;
import io.muster.rules.internal.graph.TaskGraph;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * A checked graph file.
 *
 * @param folder what its paths are relative to
 * @param specs its tasks, by rank
 */
public record GraphFile(
    Path folder, TaskGraph graph, List<TaskSpec> specs, Layout layout, Graph.Policy policy) {
  public static final String DEFAULT_KIND = "muster.task";

  private static final int MAX_CHARS = 16 << 20;

  /** Reads a file as JSON if its name ends in {@code .json}, and otherwise as YAML. */
  public static GraphFile read(Path file) throws IOException {
    String text = TextFile.read(file, MAX_CHARS);
    String name = file.toString();
    boolean json = name.toLowerCase(Locale.ROOT).endsWith(".json");
    Node root = json ? JsonDocument.parse(name, text) : YamlDocument.parse(name, text);
    return new WrittenGraph(root).checked(file.toAbsolutePath());
  }

  public static Optional<Graph.Policy> policyNamed(String name) {
    return switch (name.strip().toLowerCase(Locale.ROOT)) {
      case "eager" -> Optional.of(Graph.Policy.EAGER);
      case "staged" -> Optional.of(Graph.Policy.STAGED);
      default -> Optional.empty();
    };
  }

  /** Returns the graph as the SDK submits it. */
  public GraphPlan.Builder plan() {
    GraphPlan.Builder plan = GraphPlan.builder().policy(policy);
    for (int rank = 0; rank < graph.size(); rank++) {
      GraphTask task = graph.task(rank);
      plan.task(task.getName(), task.getKind(), task.getPayload().toByteArray());
      for (int parent : graph.parents(rank))
        plan.edge(graph.task(parent).getName(), task.getName());
    }
    return plan;
  }

  /** Returns the graph as it is submitted to a fleet, with {@link ReadingEdges}. */
  public GraphPlan.Builder fleetPlan() throws IOException {
    GraphPlan.Builder plan = plan();
    for (GraphEdge edge : ReadingEdges.of(this)) plan.edge(edge.getFrom(), edge.getTo());
    return plan;
  }
}
