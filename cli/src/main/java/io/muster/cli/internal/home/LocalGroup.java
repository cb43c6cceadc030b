package io.muster.cli.internal.home;

import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.Output;
import io.muster.client.Muster;
import io.muster.client.Outbox;
import io.muster.client.Replica;
import io.muster.client.ReplicaCoverage;
import io.muster.client.RequestException;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Checkpoint;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/** The current group's outbox and replica, under {@code $MUSTER_HOME/offline}. */
public final class LocalGroup implements AutoCloseable {
  private final Outbox outbox;
  private final Replica replica;
  private int depthAtStart;

  public LocalGroup(Home home, String groupId, Set<String> serviceDids) {
    Path folder = folder(home);
    this.outbox = Outbox.open(folder, groupId);
    this.replica = Replica.open(folder, groupId, serviceDids);
  }

  /** Returns the ops in a group's outbox, and makes none where there is none. */
  public static List<VerifiedOp> unsentOps(Home home, String groupId) {
    if (!Files.isDirectory(folder(home).resolve(groupId))) return List.of();
    return Outbox.open(folder(home), groupId).ops().stream().map(VerifiedOp::trusted).toList();
  }

  public Muster connect(SigningKey key) {
    depthAtStart = outbox.depth();
    return outbox.connect(key, replica);
  }

  /** Returns what the user of a command that ran with {@code --offline} has to keep in mind. */
  public String caveat() {
    int depth = outbox.depth();
    if (depth > depthAtStart) {
      return "offline: nothing is decided until 'muster sync'; the outbox holds "
          + Output.count(depth, "op");
    }
    String leftOut =
        depth == 0
            ? ""
            : "; 'muster replica tentative' adds the outbox's " + Output.count(depth, "op");
    try {
      ReplicaCoverage coverage = replica.coverage();
      return "offline: as of "
          + position(coverage.position())
          + (coverage.uncoveredEntries() == 0 ? "" : "; " + coverage.describe())
          + leftOut;
    } catch (RequestException e) {
      return "offline: " + e.getMessage();
    }
  }

  public Outbox outbox() {
    return outbox;
  }

  public Replica replica() {
    return replica;
  }

  public static String position(Checkpoint checkpoint) {
    return position(checkpoint.getSequence(), checkpoint.getLogTimeMs());
  }

  public static String position(long sequence, long logTimeMs) {
    return "entry " + sequence + " of " + Times.moment(logTimeMs);
  }

  @Override
  public void close() {
    replica.close();
  }

  private static Path folder(Home home) {
    return home.folder().resolve("offline");
  }
}
