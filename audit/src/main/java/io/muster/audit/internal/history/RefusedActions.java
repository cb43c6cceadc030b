package io.muster.audit.internal.history;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import io.muster.audit.internal.report.JobHistoryRow;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Outcome;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.rules.internal.refusal.RefusalWords;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Follows the actions that name one job until their receipts say which were refused. */
final class RefusedActions {
  private record Attempt(int index, String action) {}

  private final String jobId;

  /** Holds only ops that wait for a final receipt, and the rules bound how many can. */
  private final Map<String, List<Attempt>> undecided = new HashMap<>();

  RefusedActions(String jobId) {
    this.jobId = jobId;
  }

  void arrived(VerifiedOp op) {
    for (int i = 0; i < op.op().getActionsCount(); i++) {
      for (Object body : op.op().getActions(i).getAllFields().values()) {
        Message action = (Message) body;
        FieldDescriptor field = action.getDescriptorForType().findFieldByName("job_id");
        if (field == null || !action.getField(field).equals(jobId)) continue;
        undecided
            .computeIfAbsent(op.id(), id -> new ArrayList<>())
            .add(new Attempt(i, action.getDescriptorForType().getName()));
      }
    }
  }

  List<JobHistoryRow.Builder> refusedBy(Receipt receipt) {
    if (receipt.getStatus() == Receipt.Status.BUFFERED) return List.of();
    List<Attempt> attempts = undecided.remove(receipt.getOpId());
    List<JobHistoryRow.Builder> rows = new ArrayList<>();
    for (Attempt attempt : attempts == null ? List.<Attempt>of() : attempts) {
      Outcome outcome = outcome(RefusalWords.added(receipt), attempt.index());
      if (outcome.getReason() == Reason.NONE) continue;
      rows.add(
          JobHistoryRow.newBuilder()
              .setRefusedAction(attempt.action())
              .setReason(outcome.getReason())
              .setDetail(outcome.getDetail())
              .setActor(receipt.getAuthor())
              .setOpId(receipt.getOpId()));
    }
    return rows;
  }

  private static Outcome outcome(Receipt receipt, int index) {
    if (index < receipt.getOutcomesCount()) return receipt.getOutcomes(index);
    return Outcome.newBuilder()
        .setReason(receipt.getReason())
        .setDetail(receipt.getDetail())
        .build();
  }
}
