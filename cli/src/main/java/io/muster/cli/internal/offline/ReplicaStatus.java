package io.muster.cli.internal.offline;

import com.google.gson.JsonObject;
import io.muster.cli.internal.home.LocalGroup;
import io.muster.cli.internal.output.Details;
import io.muster.cli.internal.output.Output;
import io.muster.client.ReplicaCoverage;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Checkpoint;

/** Where a replica stands, and how far a checkpoint covers it. */
final class ReplicaStatus {
  private ReplicaStatus() {}

  static void print(Output out, LocalGroup local, boolean keysPinned) {
    ReplicaCoverage coverage = local.replica().coverage();
    Checkpoint position = coverage.position();
    long uncoveredFrom = coverage.uncoveredEntries() == 0 ? 0 : coverage.coveredTo() + 1;
    int depth = local.outbox().depth();
    JsonObject row = CheckpointJson.of(position);
    row.addProperty("outboxDepth", depth);
    row.addProperty("coveredTo", coverage.coveredTo());
    row.addProperty("coveredTimeMs", coverage.coveredTimeMs());
    row.addProperty("signer", coverage.signer());
    row.addProperty("keysPinned", keysPinned);
    row.addProperty("uncoveredFrom", uncoveredFrom);
    row.addProperty("uncoveredEntries", coverage.uncoveredEntries());
    Details details =
        new Details()
            .with("group", position.getGroupId())
            .with("as of", LocalGroup.position(position))
            .with("state hash", Hex.of(position.getStateHash()))
            .with("root hash", Hex.of(position.getRootHash()));
    if (coverage.coveredTo() > 0) {
      details
          .with("covered to", LocalGroup.position(coverage.coveredTo(), coverage.coveredTimeMs()))
          .with("signed by", coverage.signer() + (keysPinned ? "" : " (pin it with --trust)"));
    }
    details
        .with(
            "uncovered",
            uncoveredFrom == 0
                ? "nothing"
                : "entries %s to %s, which no trusted key has signed for; run 'muster sync'"
                    .formatted(uncoveredFrom, position.getSequence()))
        .with("outbox", Output.count(depth, "op"))
        .print(out, row);
  }
}
