package io.muster.rules.internal.graph;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.proto.Outcome;
import io.muster.proto.ScheduleGraph;
import io.muster.rules.internal.group.GroupRows;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.state.GraphDraft;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Timer;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import java.util.function.Function;

/** Gathers the parts of a graph that is too large for one op. */
public final class GraphDrafts {
  private final OpenGroup open;
  private final WriteSet writeSet;
  private final GroupRows rows;

  public GraphDrafts(OpenGroup open, GroupRows rows) {
    this.open = open;
    this.writeSet = open.writeSet();
    this.rows = rows;
  }

  /** Returns what all the parts of one graph have in common, and what a repeat must match. */
  static ScheduleGraph header(ScheduleGraph part) {
    return part.toBuilder().clearPart().clearTasks().clearEdges().clearFile().build();
  }

  /** Keeps a part. If it is the last to arrive, hands the whole graph to {@code start}. */
  Outcome add(String author, ScheduleGraph part, Function<ScheduleGraph, Outcome> start) {
    String name = Tuple.join(author, part.getGraphId());
    GraphDraft draft = writeSet.get(Table.GRAPH_DRAFTS, name);
    if (draft == null) {
      Outcome room =
          Forms.room(
              "unfinished graphs of one key",
              writeSet.count(counter(author)),
              Bounds.GRAPH_DRAFTS_PER_MEMBER);
      if (refuses(room)) return room;
      long dropAtMs = open.nowMs() + rows.settings().getBufferTimeoutMs();
      draft = GraphDraft.newBuilder().setHeader(header(part)).setDropAtMs(dropAtMs).build();
      open.timers().add(dropAtMs, Timer.GRAPH_DRAFT, name);
      writeSet.addToCount(counter(author), 1);
    }
    if (!draft.getHeader().equals(header(part))) return mismatch(part);
    byte[] slot = slot(name, part.getPart());
    ScheduleGraph known = writeSet.get(Table.GRAPH_PARTS, slot);
    if (known != null) return known.equals(part) ? applied() : mismatch(part);

    long bytes = draft.getBytes() + part.getSerializedSize();
    draft = draft.toBuilder().addParts(part.getPart()).setBytes(bytes).build();
    writeSet.set(Table.GRAPH_PARTS, slot, part);
    writeSet.set(Table.GRAPH_DRAFTS, name, draft);
    if (bytes > Bounds.GRAPH_BYTES) {
      drop(name);
      return Refusal.GRAPH_TOO_LARGE.of(Bounds.GRAPH_BYTES);
    }
    if (draft.getPartsCount() < part.getPartCount()) return applied();
    ScheduleGraph.Builder whole = draft.getHeader().toBuilder().setFile(part.getFile());
    for (int number = 0; number < part.getPartCount(); number++) {
      ScheduleGraph each = writeSet.require(Table.GRAPH_PARTS, slot(name, number));
      whole.addAllTasks(each.getTasksList()).addAllEdges(each.getEdgesList());
    }
    drop(name);
    return start.apply(whole.build());
  }

  public void drop(String name) {
    GraphDraft draft = writeSet.require(Table.GRAPH_DRAFTS, name);
    for (int number : draft.getPartsList()) {
      writeSet.set(Table.GRAPH_PARTS, slot(name, number), null);
    }
    writeSet.set(Table.GRAPH_DRAFTS, name, null);
    writeSet.addToCount(counter(Tuple.split(name).get(0)), -1);
    open.timers().remove(draft.getDropAtMs(), Timer.GRAPH_DRAFT, name);
    open.journal().spend(1, draft.getBytes());
  }

  private static Outcome mismatch(ScheduleGraph part) {
    return Refusal.GRAPH_PART_MISFITS.of(part.getPart(), part.getGraphId());
  }

  private static byte[] slot(String name, int part) {
    return Tuple.of(Tuple.of(name), part);
  }

  private static String counter(String author) {
    return "drafts/" + author;
  }
}
