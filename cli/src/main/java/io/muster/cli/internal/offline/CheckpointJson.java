package io.muster.cli.internal.offline;

import com.google.gson.JsonObject;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Checkpoint;

/** A checkpoint as a row of JSON, with its hashes in the hex that other commands print. */
final class CheckpointJson {
  private CheckpointJson() {}

  static JsonObject of(Checkpoint checkpoint) {
    JsonObject row = new JsonObject();
    row.addProperty("groupId", checkpoint.getGroupId());
    row.addProperty("sequence", checkpoint.getSequence());
    row.addProperty("chainHead", Hex.of(checkpoint.getChainHead()));
    row.addProperty("stateHash", Hex.of(checkpoint.getStateHash()));
    row.addProperty("rootHash", Hex.of(checkpoint.getRootHash()));
    return row;
  }
}
