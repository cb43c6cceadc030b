package io.muster.client.internal.offline;

import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.muster.audit.internal.snapshot.BadSnapshotException;
import io.muster.audit.internal.snapshot.Snapshot;
import io.muster.client.MusterException;
import io.muster.client.ReplicaCoverage;
import io.muster.client.internal.transport.Outage;
import io.muster.ops.internal.concurrent.Daemons;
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
  private @Nullable ReplicaCoverage lastTold;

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
      finish();
    }
  }

  public void follow() {
    ScheduledExecutorService upkeep = Daemons.timer("replica-upkeep");
    var unusedCommits =
        upkeep.scheduleWithFixedDelay(copy::commit, COMMIT_MS, COMMIT_MS, MILLISECONDS);
    var unusedChecks = upkeep.scheduleWithFixedDelay(copy::check, CHECK_HOURS, CHECK_HOURS, HOURS);
    try {
      connection.repeat(
          this::followOneStream,
          "the replica",
          notice -> {
            notices.accept(notice);
            tellOfUncoveredEntries();
          });
    } finally {
      upkeep.shutdown();
      finish();
    }
  }

  @Override
  public void close() {
    connection.close();
  }

  private void finish() {
    try {
      copy.commit();
    } finally {
      copy.stopSyncing();
    }
    tellOfUncoveredEntries();
  }

  private void tellOfUncoveredEntries() {
    ReplicaCoverage partial = copy.coverageIfPartial().orElse(null);
    if (partial == null || partial.equals(lastTold)) return;
    lastTold = partial;
    notices.accept("in the replica, " + partial.describe());
  }

  /** Whenever a heartbeat is overdue, a fresh checkpoint has to take its place. */
  private void followOneStream() {
    TrustedCheckpoint start = level(0);
    try (LogTail tail = new LogTail(connection, copy, counts)) {
      String obstacle = tail.readTo(start);
      while (obstacle == null) {
        obstacle = tail.readWhileHeartbeatsCome();
        if (obstacle == null) obstacle = tail.readTo(checkpoint(0));
      }
      if (copy.damage().isEmpty()) notices.accept("the replica is out of step: " + obstacle);
    }
  }

  /** Returns the checkpoint at which the copy then stands. */
  private TrustedCheckpoint level(long leastSequence) {
    for (int snapshots = 0; ; snapshots++) {
      TrustedCheckpoint target = checkpoint(leastSequence);
      boolean isNew = copy.sequence() == 0 && copy.damage().isEmpty();
      String obstacle = isNew ? "it is new" : reach(target);
      if (obstacle == null) return target;
      if (snapshots == SNAPSHOTS) {
        throw new MusterException(
            "even rebuilt, the replica is wrong: %s; run 'muster audit verify' on the group's log"
                .formatted(obstacle));
      }
      if (!isNew) notices.accept("rebuilding the replica from a snapshot, since " + obstacle);
      load(snapshots == 0 ? 0 : target.sequence(), snapshots == 0);
      if (!isNew) counts.rebuilds.increment();
    }
  }

  /** Returns null once the copy stands at the checkpoint, or else why it cannot get there. */
  private @Nullable String reach(TrustedCheckpoint target) {
    Optional<String> obstacle;
    do {
      obstacle = connection.call(() -> advance(target));
    } while (obstacle.isEmpty() && copy.sequence() < target.sequence());
    return obstacle.orElse(null);
  }

  /** An outage after some progress starts a new attempt, with a new time-out. */
  private Optional<String> advance(TrustedCheckpoint target) {
    long before = copy.sequence();
    try (LogTail tail = new LogTail(connection, copy, counts)) {
      return Optional.ofNullable(tail.readTo(target));
    } catch (Outage e) {
      if (copy.sequence() == before) throw e;
      return Optional.empty();
    }
  }

  private TrustedCheckpoint checkpoint(long leastSequence) {
    for (int asks = 1; ; asks++) {
      TrustedCheckpoint fresh =
          copy.believe(connection.get("/checkpoint", leastSequence, SignedCheckpoint.parser()));
      if (fresh.sequence() >= copy.sequence() || asks == ASKS) return fresh;
      connection.pause(PAUSE_MS);
    }
  }

  private void load(long leastSequence, boolean keepsFile) {
    Path folder = copy.snapshotFolder();
    try {
      Snapshot snapshot =
          new SnapshotDownload(connection, folder, copy.trustedKeys(), counts, notices)
              .fetch(leastSequence);
      try {
        copy.replaceWith(snapshot, keepsFile);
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
