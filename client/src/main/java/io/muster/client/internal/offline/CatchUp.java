package io.muster.client.internal.offline;

import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.muster.audit.internal.snapshot.BadSnapshotException;
import io.muster.audit.internal.snapshot.Snapshot;
import io.muster.client.MusterException;
import io.muster.client.internal.transport.Outage;
import io.muster.ops.internal.concurrent.Daemons;
import io.muster.proto.Checkpoint;
import io.muster.proto.SignedCheckpoint;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Brings a replica level with the service: by the missing entries if it can, else by a snapshot.
 */
public final class CatchUp implements AutoCloseable {
  /** Any standing snapshot is tried first. If the log does not go on from it, a fresh one is. */
  private static final int SNAPSHOTS = 2;

  /** How often to ask for what is only late for a moment: a short query's lock, or a checkpoint. */
  private static final int ASKS = 10;

  private static final long PAUSE_MS = 300;
  private static final long COMMIT_MS = 500;
  private static final long CHECK_HOURS = 1;

  private final SyncConnection connection;
  private final LocalCopy copy;
  private final SyncCounts counts;
  private final Consumer<String> notices;

  public CatchUp(
      SyncConnection connection, LocalCopy copy, SyncCounts counts, Consumer<String> notices) {
    this.connection = connection;
    this.copy = copy;
    this.counts = counts;
    this.notices = notices;
    for (int asks = 1; !copy.startSyncing(); asks++) {
      if (asks == ASKS) {
        throw new MusterException("another program or sync is using the replica; stop it first");
      }
      connection.pause(PAUSE_MS);
    }
  }

  /** Catches up to a checkpoint that covers all that this connection has been told of. */
  public void once() {
    try {
      level(connection.session().clock().sequence());
    } finally {
      copy.commit();
      copy.stopSyncing();
    }
  }

  public void follow() {
    ScheduledExecutorService upkeep = Daemons.timer("replica-upkeep");
    var unusedCommits =
        upkeep.scheduleWithFixedDelay(copy::commit, COMMIT_MS, COMMIT_MS, MILLISECONDS);
    var unusedChecks = upkeep.scheduleWithFixedDelay(copy::check, CHECK_HOURS, CHECK_HOURS, HOURS);
    try {
      connection.repeat(
          () -> {
            level(0);
            String why = new LogTail(connection, copy, counts).readTo(Long.MAX_VALUE);
            if (why != null && copy.damage().isEmpty())
              notices.accept("the replica is behind: " + why);
          },
          "the replica",
          notices);
    } finally {
      upkeep.shutdown();
      copy.stopSyncing();
    }
  }

  @Override
  public void close() {
    connection.close();
  }

  private void level(long leastSequence) {
    for (int snapshots = 0; ; snapshots++) {
      Checkpoint target = checkpoint(leastSequence);
      boolean isNew = copy.sequence() == 0 && copy.damage().isEmpty();
      String obstacle = isNew ? "it is new" : reach(target);
      if (obstacle == null) return;
      if (snapshots == SNAPSHOTS) {
        throw new MusterException(
            "even rebuilt, the replica is wrong: %s; run 'muster audit verify' on the group's log"
                .formatted(obstacle));
      }
      if (!isNew) notices.accept("rebuilding the replica from a snapshot, since " + obstacle);
      load(snapshots == 0 ? 0 : target.getSequence());
      if (!isNew) counts.rebuilds.increment();
    }
  }

  /** Returns null once the copy stands at the checkpoint, or else why it cannot get there. */
  private @Nullable String reach(Checkpoint target) {
    if (copy.sequence() > target.getSequence()) {
      return "it is at entry %s, and the service only at entry %s"
          .formatted(copy.sequence(), target.getSequence());
    }
    while (copy.damage().isEmpty() && copy.sequence() < target.getSequence()) {
      Optional<String> obstacle = connection.call(() -> advance(target.getSequence()));
      if (obstacle.isPresent()) return obstacle.get();
    }
    copy.compareWith(target);
    return copy.damage().orElse(null);
  }

  /** An outage after some progress starts a new attempt, with a new time-out. */
  private Optional<String> advance(long sequence) {
    long before = copy.sequence();
    try {
      return Optional.ofNullable(new LogTail(connection, copy, counts).readTo(sequence));
    } catch (Outage e) {
      if (copy.sequence() == before) throw e;
      return Optional.empty();
    }
  }

  private Checkpoint checkpoint(long leastSequence) {
    for (int asks = 1; ; asks++) {
      SignedCheckpoint signed =
          connection.get("/checkpoint", leastSequence, SignedCheckpoint.parser());
      Checkpoint checkpoint = copy.believe(signed);
      if (checkpoint.getSequence() >= copy.sequence() || asks == ASKS) return checkpoint;
      connection.pause(PAUSE_MS);
    }
  }

  private void load(long leastSequence) {
    Path folder = copy.snapshotFolder();
    try {
      Snapshot snapshot =
          new SnapshotDownload(connection, folder, copy.trustedKeys(), counts, notices)
              .fetch(leastSequence);
      try {
        copy.replaceWith(snapshot);
      } catch (BadSnapshotException e) {
        Snapshot.delete(folder);
        throw e;
      }
      Snapshot.delete(folder);
      notices.accept("loaded a snapshot of entry " + snapshot.manifest().sequence());
    } catch (BadSnapshotException e) {
      throw new MusterException("" + e.getMessage(), e);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
