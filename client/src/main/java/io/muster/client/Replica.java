package io.muster.client;

import io.muster.client.internal.QuerySource;
import io.muster.client.internal.offline.CatchUp;
import io.muster.client.internal.offline.LocalCopy;
import io.muster.client.internal.offline.ReplicaQueries;
import io.muster.client.internal.offline.SnapshotDownload;
import io.muster.client.internal.offline.SyncConnection;
import io.muster.client.internal.offline.SyncCounts;
import io.muster.client.internal.offline.TentativeReplay;
import io.muster.ops.internal.crypto.Did;
import io.muster.proto.Checkpoint;
import java.nio.file.Path;
import java.util.Set;
import java.util.function.Consumer;

/**
 * A copy of a group on disk, for a key that may read all of it. It starts from a signed snapshot,
 * runs each later entry through the group's own rules, and compares itself with the service's
 * signed checkpoints. It is thread-safe.
 *
 * <p>Its first use reads the whole copy to check it. A damaged copy answers no query, and the next
 * sync rebuilds it. A disk that fails is an {@link java.io.UncheckedIOException}.
 */
public final class Replica implements AutoCloseable {
  private final LocalCopy copy;
  private final SyncCounts counts = new SyncCounts();

  /**
   * What one {@code Replica} object has done since it was opened.
   *
   * @param opsCaughtUp entries replayed from the log
   * @param snapshotBytes bytes of chunks that were downloaded and accepted
   * @param snapshotRetries chunks asked for again, and downloads started over
   * @param rebuilds times that damaged or diverged state was replaced
   */
  public record Metrics(
      long opsCaughtUp, long snapshotBytes, long snapshotRetries, long rebuilds) {}

  private Replica(LocalCopy copy) {
    this.copy = copy;
  }

  /**
   * Opens or creates a group's replica under a folder. It believes whichever service it syncs with.
   */
  public static Replica open(Path folder, String groupId) {
    return open(folder, groupId, Set.of());
  }

  /**
   * Opens a replica that accepts snapshots and checkpoints only from these service keys. While
   * another is using the folder, this one reads a private copy that it takes at first use, and
   * cannot sync.
   */
  public static Replica open(Path folder, String groupId, Set<String> serviceDids) {
    serviceDids.forEach(Did::publicKey);
    return new Replica(
        new LocalCopy(Outbox.folderOf(folder, groupId), groupId, Set.copyOf(serviceDids)));
  }

  /**
   * Downloads a snapshot of the group as it is now, as a backup for {@code muster restore}. Called
   * again after a failure, it fetches only the chunks that the folder lacks.
   *
   * @return where the snapshot stands
   */
  public static Checkpoint saveSnapshot(Muster muster, Path folder, Consumer<String> notices) {
    SyncConnection connection = new SyncConnection(muster.session().requireOnline());
    SnapshotDownload download =
        new SnapshotDownload(connection, folder, Set.of(), new SyncCounts(), notices);
    return download.asBackup(muster.queries().state().getSequence()).manifest().checkpoint();
  }

  /** Returns the group's id. */
  public String groupId() {
    return copy.groupId();
  }

  /** Returns where the copy stands. Two copies are equal if their checkpoints are. */
  public Checkpoint checkpoint() {
    return copy.checkpoint();
  }

  /** Returns how far a trusted key has signed for the copy. After a sync, it is all of it. */
  public ReplicaCoverage coverage() {
    return copy.coverage();
  }

  /** Returns the way to read the copy. It shows what the log has decided, and nothing else. */
  public Queries queries() {
    return new Queries(source());
  }

  /** Returns the copy as it would be if the outbox's ops arrived now. */
  public TentativeView tentative(Outbox outbox) {
    outbox.requireGroup(groupId());
    return TentativeReplay.of(copy, outbox.verifiedOps(), outbox.groupTimeMs());
  }

  /**
   * Brings the copy up to the service's current checkpoint, which then covers all of it.
   *
   * @param notices is told in a sentence of each snapshot, refused chunk and rebuild, and of
   *     entries that a failure leaves uncovered
   * @throws UnavailableException if the service cannot be reached; the next sync goes on from there
   */
  public void sync(Muster muster, Consumer<String> notices) {
    try (CatchUp catchUp = catchUp(muster, notices)) {
      catchUp.once();
    }
  }

  /**
   * Syncs, and then applies entries and checks heartbeats as they come. When one is overdue, it
   * asks for a checkpoint, and goes no further without it.
   */
  public Follower follow(Muster muster, Consumer<String> notices) {
    CatchUp catchUp = catchUp(muster, notices);
    return new Follower("replica", catchUp::follow, catchUp::close);
  }

  /** Returns the counts so far. */
  public Metrics metrics() {
    return new Metrics(
        counts.opsCaughtUp.sum(),
        counts.snapshotBytes.sum(),
        counts.snapshotRetries.sum(),
        counts.rebuilds.sum());
  }

  /** Writes out what is in memory, and lets others open the replica. */
  @Override
  public void close() {
    copy.close();
  }

  QuerySource source() {
    return new ReplicaQueries(copy);
  }

  private CatchUp catchUp(Muster muster, Consumer<String> notices) {
    if (!muster.groupId().equals(groupId())) {
      throw new IllegalArgumentException("connect to group " + groupId() + " to sync its replica");
    }
    return new CatchUp(new SyncConnection(muster.session().requireOnline()), copy, counts, notices);
  }
}
