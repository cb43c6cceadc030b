package io.muster.client;

import io.muster.proto.Checkpoint;

/**
 * How far a trusted key's checkpoint covers a {@link Replica}. The entries after it hold signed
 * ops, but whoever delivered them could have left some out, or changed their order and times.
 *
 * @param position where the copy stands
 * @param coveredTo the entry of that checkpoint; 0 if the copy has none from a trusted key
 * @param coveredTimeMs that entry's log time, or 0
 * @param signer the DID of the key that signed the checkpoint, or empty
 */
public record ReplicaCoverage(
    Checkpoint position, long coveredTo, long coveredTimeMs, String signer) {

  /** Returns how many entries at the end no checkpoint covers. */
  public long uncoveredEntries() {
    return position.getSequence() - coveredTo;
  }

  /** Returns the same in words. */
  public String describe() {
    if (uncoveredEntries() == 0) return "a checkpoint signed by " + signer + " covers all of it";
    return "no trusted checkpoint covers entries %s to %s"
        .formatted(coveredTo + 1, position.getSequence());
  }
}
