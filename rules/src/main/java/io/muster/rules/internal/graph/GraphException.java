package io.muster.rules.internal.graph;

import io.muster.proto.Outcome;
import java.util.OptionalInt;

/** A graph is malformed. The message is the cause, and the indices lead to the faulty entry. */
public final class GraphException extends Exception {
  private static final long serialVersionUID = 1L;
  private static final int NONE = -1;

  private final Outcome refusal;
  private final int taskIndex;
  private final int edgeIndex;

  private GraphException(Outcome cause, int taskIndex, int edgeIndex) {
    super(cause.getDetail());
    this.refusal = cause;
    this.taskIndex = taskIndex;
    this.edgeIndex = edgeIndex;
  }

  static GraphException ofGraph(Outcome cause) {
    return new GraphException(cause, NONE, NONE);
  }

  static GraphException ofTask(int index, Outcome cause) {
    return new GraphException(cause, index, NONE);
  }

  static GraphException ofEdge(int index, Outcome cause) {
    return new GraphException(cause, NONE, index);
  }

  Outcome refusal() {
    return refusal;
  }

  /** Returns the place of the task at fault in the list that was given. */
  public OptionalInt taskIndex() {
    return taskIndex == NONE ? OptionalInt.empty() : OptionalInt.of(taskIndex);
  }

  /** Returns the place of the edge at fault in the list that was given. */
  public OptionalInt edgeIndex() {
    return edgeIndex == NONE ? OptionalInt.empty() : OptionalInt.of(edgeIndex);
  }
}
