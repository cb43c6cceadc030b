package io.muster.client;

import com.google.protobuf.ByteString;
import io.muster.client.internal.Backoffs;
import io.muster.ops.internal.text.Hex;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Graph;
import io.muster.proto.GraphEdge;
import io.muster.proto.GraphTask;
import io.muster.proto.RetryPolicy;
import io.muster.proto.ScheduleGraph;
import io.muster.rules.internal.graph.GraphException;
import io.muster.rules.internal.graph.TaskGraph;
import io.muster.rules.internal.step.Bounds;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A checked, immutable graph of jobs, which {@link Graphs#submit} can run any number of times. Each
 * task is an ordinary job that starts once all its parents have succeeded.
 */
public final class GraphPlan {
  private final ScheduleGraph request;
  private final TaskGraph shape;

  private GraphPlan(ScheduleGraph request, TaskGraph shape) {
    this.request = request;
    this.shape = shape;
  }

  /** Starts a plan with no tasks. */
  public static Builder builder() {
    return new Builder();
  }

  /** Returns the hash of the tasks' kinds and payloads and the edges, however they were listed. */
  public String hash() {
    return Hex.of(shape.hash());
  }

  /** Returns the tasks' names in the order in which one worker runs them. */
  public List<String> order() {
    return IntStream.range(0, shape.size()).mapToObj(rank -> shape.task(rank).getName()).toList();
  }

  ScheduleGraph request() {
    return request;
  }

  /** Gathers tasks and edges in any order. */
  public static final class Builder {
    private final ScheduleGraph.Builder request = ScheduleGraph.newBuilder();

    private Builder() {}

    /** Adds a task that starts after the named ones, which may be added later. */
    public Builder task(String name, String kind, byte[] payload, String... after) {
      request.addTasks(
          GraphTask.newBuilder()
              .setName(name)
              .setKind(kind)
              .setPayload(ByteString.copyFrom(payload)));
      for (String parent : after) edge(parent, name);
      return this;
    }

    /** Has {@code to} start after {@code from} has succeeded. */
    public Builder edge(String from, String to) {
      request.addEdges(GraphEdge.newBuilder().setFrom(from).setTo(to));
      return this;
    }

    /** Sets when ready tasks start: at once (EAGER, the default), or depth by depth (STAGED). */
    public Builder policy(Graph.Policy policy) {
      request.setPolicy(policy);
      return this;
    }

    /** Places every task in a context, whose members alone may claim and read it. */
    public Builder context(String context) {
      request.setContext(context);
      return this;
    }

    /** Sets every task's priority. Higher goes first, and the default is 0. */
    public Builder priority(int priority) {
      request.setPriority(priority);
      return this;
    }

    /** Sets how often each task is tried. */
    public Builder retry(RetryPolicy retry) {
      request.setRetry(Backoffs.capped(retry));
      return this;
    }

    /** Sets up to 64 KiB that every task is handed. They are not part of the hash. */
    public Builder input(byte[] input) {
      request.setInput(ByteString.copyFrom(input));
      return this;
    }

    /**
     * Names the file that the graph came from, for listings. It is in no hash, and a repeat may
     * name another. A group on version 1 of the rules is not told.
     */
    public Builder file(String path) {
      String fitting =
          Text.fits(path, Bounds.NAME_BYTES) ? path : "..." + Text.end(path, Bounds.NAME_BYTES - 3);
      request.setFile(fitting);
      return this;
    }

    /** Keeps the tasks from all workers but those of this key that name this run. */
    public Builder reserved() {
      request.setReserved(true);
      return this;
    }

    /**
     * Checks the graph.
     *
     * @throws IllegalArgumentException for a bad name or edge, a cycle, or too many tasks
     */
    public GraphPlan build() {
      ScheduleGraph built = request.build();
      try {
        return new GraphPlan(built, TaskGraph.of(built.getTasksList(), built.getEdgesList()));
      } catch (GraphException e) {
        throw new IllegalArgumentException(e.getMessage(), e);
      }
    }
  }
}
