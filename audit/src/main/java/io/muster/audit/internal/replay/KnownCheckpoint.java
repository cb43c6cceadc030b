package io.muster.audit.internal.replay;

import com.google.protobuf.ByteString;
import io.muster.audit.internal.file.BadLogException;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Checkpoint;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A point of the chain that the auditor learned apart from the files, and that they must reach. */
public record KnownCheckpoint(long sequence, ByteString chainHead) {
  private static final Pattern TEXT = Pattern.compile("([1-9][0-9]{0,17}):([0-9a-fA-F]{64})");

  public static KnownCheckpoint of(Checkpoint checkpoint) {
    return new KnownCheckpoint(checkpoint.getSequence(), checkpoint.getChainHead());
  }

  /** Reads the form that {@link #toString} writes. */
  public static Optional<KnownCheckpoint> parse(String text) {
    Matcher parts = TEXT.matcher(text.strip());
    if (!parts.matches()) return Optional.empty();
    return Optional.of(
        new KnownCheckpoint(Long.parseLong(parts.group(1)), ByteString.fromHex(parts.group(2))));
  }

  /** Returns whether this is that entry, and throws if it is but the hashes differ. */
  boolean isReachedBy(long entry, ByteString hash) throws BadLogException {
    if (entry != sequence) return false;
    if (hash.equals(chainHead)) return true;
    throw new BadLogException(
        sequence,
        "its hash is not that of the known checkpoint: it or an entry before it was rewritten,"
            + " or the checkpoint is of another group");
  }

  @Override
  public String toString() {
    return sequence + ":" + Hex.of(chainHead);
  }
}
