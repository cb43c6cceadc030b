package io.muster.graphs.internal.task;

import static io.muster.ops.internal.text.Text.quoted;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.proto.TaskResult;
import io.muster.graphs.internal.store.Blobs;
import io.muster.graphs.internal.workspace.DeclaredOutputs;
import io.muster.graphs.internal.workspace.Layout;
import io.muster.graphs.internal.workspace.WorkspaceException;
import io.muster.proto.Job;
import java.io.IOException;
import java.util.List;

/** A task's outputs as its job's result. A long list goes to the store, to keep the log small. */
final class Results {
  private static final int VERSION = 1;
  private static final int REVISION = 1;
  private static final int MAX_INLINE_BYTES = 4 << 10;

  private Results() {}

  static ByteString encode(List<Entry> outputs, Blobs blobs) throws IOException {
    TaskResult.Builder result = TaskResult.newBuilder().setVersion(VERSION).setRevision(REVISION);
    ByteString whole = result.addAllOutputs(outputs).build().toByteString();
    if (whole.size() <= MAX_INLINE_BYTES) return whole;
    return result.clearOutputs().setListing(blobs.put(whole)).build().toByteString();
  }

  /** Returns the result with its whole list, which holds these outputs and nothing else. */
  static TaskResult decode(ByteString bytes, List<String> declared, Blobs blobs)
      throws IOException {
    TaskResult result = parse(bytes);
    if (result.hasListing()) result = parse(ByteString.copyFrom(blobs.read(result.getListing())));
    TaskResult.Builder checked = result.toBuilder();
    for (Entry.Builder output : checked.getOutputsBuilderList())
      output.clearViaLink().clearMisnamed();
    DeclaredOutputs.check(declared, checked.getOutputsList());
    return checked.build();
  }

  /**
   * Returns the outputs of a task that has succeeded on a fleet.
   *
   * @param checksLinks whether the layout has the task's inputs, to which its links are then held
   */
  static List<Entry> outputsOf(Job task, Layout layout, boolean checksLinks, Blobs blobs)
      throws IOException {
    String name = TaskNames.of(task);
    try {
      List<Entry> outputs =
          decode(task.getResult(), layout.task(name).getOutputsList(), blobs).getOutputsList();
      // The key that chose the command may link to what it likes.
      boolean own =
          task.getState() == Job.State.COMPLETED && task.getClaimer().equals(task.getScheduler());
      if (checksLinks && !own) DeclaredOutputs.checkLinks(layout, name, outputs);
      return outputs;
    } catch (WorkspaceException e) {
      throw new WorkspaceException(
          "the result of task %s is refused: %s; check the task, and the worker %s"
              .formatted(quoted(name), e.reason(), task.getClaimer()));
    }
  }

  private static TaskResult parse(ByteString bytes) throws WorkspaceException {
    try {
      TaskResult result = TaskResult.parseFrom(bytes);
      if (result.getVersion() != VERSION) throw foreign();
      return result;
    } catch (InvalidProtocolBufferException e) {
      throw foreign();
    }
  }

  private static WorkspaceException foreign() {
    return new WorkspaceException(
        "it is not a list of outputs from a `muster worker --tasks` that this Muster can read");
  }
}
