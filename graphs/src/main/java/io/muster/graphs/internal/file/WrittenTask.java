package io.muster.graphs.internal.file;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.graphs.internal.proto.TaskSpec;
import io.muster.graphs.internal.workspace.Glob;
import io.muster.graphs.internal.workspace.RelativePaths;
import io.muster.graphs.internal.workspace.WorkspaceException;
import io.muster.ops.internal.text.Text;
import io.muster.proto.GraphTask;
import io.muster.rules.internal.step.Bounds;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/** One task of a file, with the line of each path that a later check may have to name. */
record WrittenTask(
    SourceLine place,
    GraphTask task,
    TaskSpec spec,
    List<Node.Scalar> after,
    SortedMap<String, SourceLine> inputs,
    SortedMap<String, SourceLine> outputs) {
  private static final List<String> KEYS =
      List.of("name", "run", "after", "inputs", "outputs", "env", "dir", "kind");

  /** Leaves room for the run's id in a job id of 255 bytes. */
  private static final int MAX_NAME_BYTES = 200;

  /** The longest argument that Linux passes to a program. */
  private static final int MAX_RUN_BYTES = (128 << 10) - 1;

  static WrittenTask read(Node node) throws GraphFileException {
    MappingFields fields = new MappingFields(node, "a task", KEYS);
    Node.Scalar name = fields.required("name");
    if (!Text.fits(name.text(), MAX_NAME_BYTES)) {
      throw name.place().error("the name is over " + MAX_NAME_BYTES + " bytes; shorten it");
    }
    Node.Scalar run = fields.required("run");
    if (run.blank() || run.text().isBlank()) {
      throw run.place().error("\"run\" is empty; give a command, or \"true\" to do nothing");
    }
    if (!Text.fits(run.text(), MAX_RUN_BYTES)) {
      throw run.place().error("\"run\" is 128 KiB or longer; move the command into a script");
    }
    SortedMap<String, SourceLine> inputs = inputs(fields);
    SortedMap<String, SourceLine> outputs = outputs(fields);
    Optional<Node.Scalar> dir = fields.optional("dir");
    TaskSpec spec =
        TaskSpec.newBuilder()
            .setVersion(1)
            .setRun(run.text())
            .addAllInputs(inputs.keySet())
            .addAllOutputs(outputs.keySet())
            .addAllEnv(env(fields))
            .setDir(dir.isEmpty() ? "" : path(dir.get()))
            .build();
    if (spec.getSerializedSize() > Bounds.CONTENT_BYTES) {
      throw node.place().error("the task is over 256 KiB; name its files with a glob or a folder");
    }
    GraphTask task =
        GraphTask.newBuilder()
            .setName(name.text())
            .setKind(kind(fields))
            .setPayload(spec.toByteString())
            .build();
    return new WrittenTask(name.place(), task, spec, fields.texts("after"), inputs, outputs);
  }

  private static String kind(MappingFields fields) throws GraphFileException {
    Optional<Node.Scalar> kind = fields.optional("kind");
    if (kind.isEmpty()) return GraphFile.DEFAULT_KIND;
    String text = kind.get().text();
    if (text.isEmpty() || text.contains("*") || !Text.fits(text, Bounds.NAME_BYTES)) {
      throw kind.get().place().error("a kind is 1 to 255 bytes without \"*\", such as gpu.train");
    }
    return text;
  }

  private static SortedMap<String, SourceLine> inputs(MappingFields fields)
      throws GraphFileException {
    SortedMap<String, SourceLine> inputs = new TreeMap<>(Text.UTF8_ORDER);
    for (Node.Scalar input : fields.texts("inputs")) {
      try {
        inputs.putIfAbsent(new Glob(path(input)).text(), input.place());
      } catch (WorkspaceException e) {
        throw input.place().error(e.reason());
      }
    }
    return inputs;
  }

  private static SortedMap<String, SourceLine> outputs(MappingFields fields)
      throws GraphFileException {
    SortedMap<String, SourceLine> outputs = new TreeMap<>(Text.UTF8_ORDER);
    for (Node.Scalar output : fields.texts("outputs")) {
      String path = path(output);
      if (path.isEmpty() || path.contains("*")) {
        throw output
            .place()
            .error(
                "the output "
                    + quoted(output.text())
                    + " must name one file or folder below the graph file's");
      }
      outputs.putIfAbsent(path, output.place());
    }
    return outputs;
  }

  private static List<TaskSpec.Variable> env(MappingFields fields) throws GraphFileException {
    SortedMap<String, TaskSpec.Variable> env = new TreeMap<>(Text.UTF8_ORDER);
    for (Map.Entry<String, Node.Field> field : fields.mapping("env").entrySet()) {
      String name = field.getKey();
      if (name.isEmpty() || name.contains("=") || name.contains("\0")) {
        throw field
            .getValue()
            .place()
            .error(quoted(name) + " cannot name a variable; write NAME: value");
      }
      String value =
          MappingFields.scalar(field.getValue().value(), "the value of " + quoted(name)).text();
      env.put(name, TaskSpec.Variable.newBuilder().setName(name).setValue(value).build());
    }
    return List.copyOf(env.values());
  }

  private static String path(Node.Scalar written) throws GraphFileException {
    if (written.text().isEmpty()) throw written.place().error("a path is empty; remove it");
    try {
      return RelativePaths.normalize(written.text());
    } catch (WorkspaceException e) {
      throw written.place().error(e.reason());
    }
  }
}
