package io.muster.client;

import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.MessageLite;
import io.muster.ops.internal.text.Text;
import io.muster.proto.GraphEdge;
import io.muster.proto.GraphTask;
import io.muster.proto.ScheduleGraph;
import io.muster.rules.internal.step.Bounds;
import java.util.ArrayList;
import java.util.List;

/** Cuts a graph into parts that each fit an op. */
final class GraphParts {
  /** With the graph's input, which every part repeats, this stays under an op's 900 KiB. */
  private static final int PART_BYTES = 640 << 10;

  private final ScheduleGraph header;
  private final List<ScheduleGraph.Builder> parts = new ArrayList<>();
  private int room;

  private GraphParts(ScheduleGraph whole) {
    this.header = whole.toBuilder().clearTasks().clearEdges().build();
  }

  static List<ScheduleGraph> of(ScheduleGraph whole) {
    within("the graph's input", whole.getInput().size(), Bounds.SMALL_CONTENT_BYTES);
    within("the graph", whole.getSerializedSize(), Bounds.GRAPH_BYTES);
    GraphParts cut = new GraphParts(whole);
    for (GraphTask task : whole.getTasksList()) {
      within("task " + Text.quoted(task.getName()), task.getPayload().size(), Bounds.CONTENT_BYTES);
      cut.partFor(task).addTasks(task);
    }
    for (GraphEdge edge : whole.getEdgesList()) cut.partFor(edge).addEdges(edge);
    return cut.parts.stream().map(part -> part.setPartCount(cut.parts.size()).build()).toList();
  }

  private ScheduleGraph.Builder partFor(MessageLite item) {
    int size = CodedOutputStream.computeMessageSize(ScheduleGraph.TASKS_FIELD_NUMBER, item);
    if (size > room) {
      parts.add(header.toBuilder().setPart(parts.size()));
      room = PART_BYTES;
    }
    room -= size;
    return parts.get(parts.size() - 1);
  }

  private static void within(String what, int bytes, long limit) {
    if (bytes > limit) {
      throw new IllegalArgumentException(
          "%s has %s bytes and the limit is %s; store large content elsewhere and send a reference"
              .formatted(what, bytes, limit));
    }
  }
}
