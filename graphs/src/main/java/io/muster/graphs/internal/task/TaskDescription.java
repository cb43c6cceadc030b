package io.muster.graphs.internal.task;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.proto.TaskResult;
import io.muster.graphs.internal.proto.TaskSpec;
import io.muster.proto.Job;
import java.util.List;
import java.util.Optional;

/** The payload and result of a graph file's task, for people. It does without the content store. */
public final class TaskDescription {
  private final TaskSpec spec;
  private final ByteString result;

  private TaskDescription(TaskSpec spec, ByteString result) {
    this.spec = spec;
    this.result = result;
  }

  /** Returns nothing for any other job, such as a task of a graph that a program built. */
  public static Optional<TaskDescription> of(Job job) {
    if (job.getGraphId().isEmpty()) return Optional.empty();
    try {
      TaskSpec spec = TaskSpec.parseFrom(job.getPayload());
      boolean isTask = spec.getVersion() == 1 && !spec.getRun().isEmpty();
      return isTask ? Optional.of(new TaskDescription(spec, job.getResult())) : Optional.empty();
    } catch (InvalidProtocolBufferException e) {
      return Optional.empty();
    }
  }

  public String command() {
    return spec.getRun();
  }

  public String folder() {
    return spec.getDir();
  }

  public List<String> variables() {
    return spec.getEnvList().stream().map(it -> it.getName() + "=" + it.getValue()).toList();
  }

  public List<String> inputs() {
    return spec.getInputsList();
  }

  /** Returns what the task wrote, where its result lists that, and otherwise what it declares. */
  public List<String> outputs() {
    try {
      List<Entry> written = TaskResult.parseFrom(result).getOutputsList();
      if (!written.isEmpty()) return written.stream().map(TaskDescription::describe).toList();
    } catch (InvalidProtocolBufferException expected) {
      // A worker can report any bytes.
    }
    return spec.getOutputsList();
  }

  private static String describe(Entry output) {
    if (!output.getLink().isEmpty()) return output.getPath() + " -> " + output.getLink();
    if (!output.hasContent()) return output.getPath() + "/";
    long size = output.getContent().getSize();
    return output.getPath() + " (" + size + (size == 1 ? " byte)" : " bytes)");
  }
}
