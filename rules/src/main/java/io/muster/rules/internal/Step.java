package io.muster.rules.internal;

import io.muster.proto.Event;
import io.muster.proto.GroupRow;
import io.muster.proto.Job;
import io.muster.proto.Receipt;
import io.muster.rules.internal.refusal.RefusalWords;
import io.muster.rules.internal.state.Head;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What one record did, for the caller to publish.
 *
 * @param jobs the roster rows that changed, each once
 * @param evictedJobs the ids of the roster rows that retention removed
 * @param jobOrders the place of each of {@code jobs} in the order of scheduling
 * @param evictedOrders by id, the place that each of those had in the order of scheduling
 * @param jobsBefore by id, what those rows were when the step began; a new job has none
 * @param groupRows the group rows that changed, the Group row last
 */
public record Step(
    List<Emitted> events,
    List<Job> jobs,
    List<Long> jobOrders,
    List<String> evictedJobs,
    Map<String, Long> evictedOrders,
    Map<String, Job> jobsBefore,
    List<RowChange> groupRows,
    Head head,
    Tally tally) {
  /**
   * Returns whether the step is an entry of the chain, and not a repeat or an unrecorded refusal.
   */
  public boolean isEntry() {
    return !events.isEmpty() && events.get(0).event().hasLink();
  }

  /** Returns whether some or all of an op was applied in this step. */
  public boolean accepted(String opId) {
    for (Emitted emitted : events) {
      for (Receipt receipt : emitted.event().getReceiptsList()) {
        if (receipt.getOpId().equals(opId)) {
          Receipt.Status status = receipt.getStatus();
          return !receipt.getDuplicate()
              && (status == Receipt.Status.APPLIED || status == Receipt.Status.PARTIAL);
        }
      }
    }
    return false;
  }

  /** An event with the bytes to publish. */
  @SuppressWarnings("ArrayRecordComponent") // A copy of every event would be too dear.
  public record Emitted(Event event, byte[] bytes) {
    /** Returns the bytes that the chain hashes. */
    public byte[] chained() {
      return RefusalWords.chained(event, bytes);
    }
  }

  /** A row of the group table, or null if it was removed. */
  public record RowChange(String name, @Nullable GroupRow row) {}

  /** Counts for metrics. */
  public record Tally(
      int buffered,
      int released,
      int stateHashConflicts,
      List<Integer> contextsCleanedPerRemoval,
      long effort) {}
}
