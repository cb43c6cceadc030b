package io.muster.graphs.internal.file;

import static io.muster.ops.internal.text.Text.quoted;
import static java.util.Objects.requireNonNull;

import io.muster.graphs.internal.proto.Plan;
import io.muster.graphs.internal.workspace.Glob;
import io.muster.graphs.internal.workspace.Layout;
import io.muster.proto.Graph;
import io.muster.proto.GraphEdge;
import io.muster.rules.internal.graph.GraphException;
import io.muster.rules.internal.graph.TaskGraph;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The tasks and edges of a file, and the checks that need all of them. */
final class WrittenGraph {
  private static final List<String> KEYS =
      List.of("tasks", "edges", "policy", "version", "$schema");

  private final SourceLine place;
  private final Graph.Policy policy;
  private final List<WrittenTask> tasks = new ArrayList<>();
  private final List<GraphEdge> edges = new ArrayList<>();
  private final List<SourceLine> edgePlaces = new ArrayList<>();

  WrittenGraph(Node root) throws GraphFileException {
    MappingFields fields = new MappingFields(root, "a graph", KEYS);
    Optional<Node.Scalar> version = fields.optional("version");
    if (version.isPresent() && !version.get().text().strip().matches("[vV]?1(\\.0+)*")) {
      throw version
          .get()
          .place()
          .error("this Muster reads version 1 of graph files; write 1, or upgrade it");
    }
    this.place = root.place();
    this.policy = policy(fields.optional("policy"));
    for (Node node : fields.list("tasks")) {
      WrittenTask task = WrittenTask.read(node);
      tasks.add(task);
      for (Node.Scalar parent : task.after()) addEdge(parent.text(), task.task().getName(), parent);
    }
    for (Node node : fields.list("edges")) {
      MappingFields edge = new MappingFields(node, "an edge", List.of("from", "to"));
      addEdge(edge.required("from").text(), edge.required("to").text(), node);
    }
  }

  GraphFile checked(Path file) throws IOException {
    TaskGraph graph = graph();
    Map<String, WrittenTask> byName = new HashMap<>();
    for (WrittenTask task : tasks) byName.put(task.task().getName(), task);
    List<WrittenTask> byRank = new ArrayList<>();
    List<Plan.Task> planned = new ArrayList<>();
    for (int rank = 0; rank < graph.size(); rank++) {
      WrittenTask task = requireNonNull(byName.get(graph.task(rank).getName()));
      byRank.add(task);
      planned.add(
          Plan.Task.newBuilder()
              .setName(task.task().getName())
              .addAllInputs(task.spec().getInputsList())
              .addAllOutputs(task.spec().getOutputsList())
              .addAllParents(Arrays.stream(graph.parents(rank)).boxed().toList())
              .build());
    }
    Layout layout = new Layout(planned);
    for (WrittenTask task : byRank) checkOutputs(task, layout, file.getFileName().toString());
    for (WrittenTask task : byRank) checkInputs(task, layout);
    return new GraphFile(
        requireNonNull(file.getParent()),
        graph,
        byRank.stream().map(WrittenTask::spec).toList(),
        layout,
        policy);
  }

  private TaskGraph graph() throws GraphFileException {
    try {
      return TaskGraph.of(tasks.stream().map(WrittenTask::task).toList(), edges);
    } catch (GraphException e) {
      SourceLine at = place;
      if (e.taskIndex().isPresent()) at = tasks.get(e.taskIndex().getAsInt()).place();
      if (e.edgeIndex().isPresent()) at = edgePlaces.get(e.edgeIndex().getAsInt());
      throw at.error(requireNonNull(e.getMessage()));
    }
  }

  /** A task clears its outputs before it runs, so nothing else may live in them. */
  private static void checkOutputs(WrittenTask task, Layout layout, String graphFileName)
      throws GraphFileException {
    for (Map.Entry<String, SourceLine> output : task.outputs().entrySet()) {
      String path = output.getKey();
      if (path.equals(graphFileName)) {
        throw output.getValue().error("the graph file cannot be an output; name another file");
      }
      Layout.Output first = layout.outputHolding(path).orElseThrow();
      if (!first.path().equals(path) || !first.task().equals(task.task().getName())) {
        throw output
            .getValue()
            .error(
                "the output %s overlaps the output %s of task %s; give each file one writer"
                    .formatted(quoted(path), quoted(first.path()), quoted(first.task())));
      }
    }
  }

  private static void checkInputs(WrittenTask task, Layout layout) throws IOException {
    String name = task.task().getName();
    for (Map.Entry<String, SourceLine> input : task.inputs().entrySet()) {
      Optional<Layout.Output> output = layout.outputHolding(new Glob(input.getKey()).base());
      if (output.isEmpty() || layout.precedes(output.get().task(), name)) continue;
      String writer = output.get().task();
      String cause =
          writer.equals(name)
              ? "is also an output of this task; write the result to another path"
              : "is written by task %1$s, which does not run before this one; add %1$s to \"after\""
                  .formatted(quoted(writer));
      throw input.getValue().error("the input " + quoted(input.getKey()) + " " + cause);
    }
  }

  private void addEdge(String from, String to, Node written) {
    edges.add(GraphEdge.newBuilder().setFrom(from).setTo(to).build());
    edgePlaces.add(written.place());
  }

  private static Graph.Policy policy(Optional<Node.Scalar> written) throws GraphFileException {
    if (written.isEmpty()) return Graph.Policy.EAGER;
    return GraphFile.policyNamed(written.get().text())
        .orElseThrow(() -> written.get().place().error("\"policy\" must be eager or staged"));
  }
}
