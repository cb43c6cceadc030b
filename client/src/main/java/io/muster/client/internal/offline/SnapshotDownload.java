package io.muster.client.internal.offline;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.audit.internal.snapshot.BadSnapshotException;
import io.muster.audit.internal.snapshot.Manifest;
import io.muster.audit.internal.snapshot.Snapshot;
import io.muster.client.MusterException;
import io.muster.client.RequestException;
import io.muster.client.UnavailableException;
import io.muster.client.internal.transport.HttpApi;
import io.muster.client.internal.transport.Outage;
import io.muster.proto.SignedManifest;
import io.muster.proto.SnapshotChunk;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Fetches a snapshot into a folder, going on from whatever chunks an earlier attempt left there.
 */
public final class SnapshotDownload {
  private static final int STARTS = 5;
  private static final int TRIES_OF_A_BAD_CHUNK = 3;

  private final SyncConnection connection;
  private final Path folder;
  private final Set<String> trustedKeys;
  private final SyncCounts counts;
  private final Consumer<String> notices;
  private final String groupId;

  public SnapshotDownload(
      SyncConnection connection,
      Path folder,
      Set<String> trustedKeys,
      SyncCounts counts,
      Consumer<String> notices) {
    this.connection = connection;
    this.folder = folder;
    this.trustedKeys = trustedKeys;
    this.counts = counts;
    this.notices = notices;
    this.groupId = connection.session().options().groupId();
  }

  /** Like {@link #fetch}, but never replaces a snapshot that is whole or is of another group. */
  public Snapshot asBackup(long leastSequence) {
    try {
      if (Snapshot.isIn(folder)) {
        Snapshot earlier = Snapshot.open(folder);
        if (!earlier.manifest().groupId().equals(groupId)
            || chunksHeld(earlier) == earlier.manifest().chunks()) {
          throw new MusterException(folder + " already holds a snapshot; name another folder");
        }
      }
      return fetch(leastSequence);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns a whole snapshot. If it has to start afresh, it asks for one this recent. */
  Snapshot fetch(long leastSequence) throws IOException {
    Snapshot snapshot = unfinished();
    for (int start = 0; start < STARTS; start++) {
      if (snapshot == null) snapshot = begin(leastSequence);
      if (fill(snapshot)) return snapshot;
      notices.accept("the service no longer has that snapshot; starting over with a new one");
      counts.snapshotRetries.increment();
      snapshot = null;
    }
    throw new UnavailableException(
        "the service drops each snapshot before it is fetched; try later");
  }

  private @Nullable Snapshot unfinished() throws IOException {
    if (!Snapshot.isIn(folder)) return null;
    try {
      Snapshot snapshot = Snapshot.open(folder);
      Manifest manifest = snapshot.manifest();
      manifest.require(groupId, trustedKeys);
      notices.accept(
          "resuming the snapshot of entry %s, with %s of %s chunks here"
              .formatted(manifest.sequence(), chunksHeld(snapshot), manifest.chunks()));
      return snapshot;
    } catch (BadSnapshotException e) {
      notices.accept("starting the snapshot over, since " + e.getMessage());
      return null;
    }
  }

  private Snapshot begin(long leastSequence) throws IOException {
    Manifest manifest =
        Manifest.verify(connection.get("/snapshot", leastSequence, SignedManifest.parser()));
    manifest.require(groupId, trustedKeys);
    Snapshot.delete(folder);
    return Snapshot.start(folder, manifest);
  }

  /** Returns false if the snapshot no longer stands. */
  private boolean fill(Snapshot snapshot) throws IOException {
    String id = snapshot.manifest().id();
    for (int index = 0; index < snapshot.manifest().chunks(); index++) {
      if (snapshot.has(index)) continue;
      String target = HttpApi.target("/snapshot/chunk", "id", id, "index", Integer.toString(index));
      try {
        keep(snapshot, index, target);
      } catch (RequestException e) {
        if (e.status() == 404 && !SyncConnection.isUnknownGroup(e)) return false;
        throw e;
      }
    }
    return true;
  }

  private void keep(Snapshot snapshot, int index, String target) throws IOException {
    for (int tries = 0; tries < TRIES_OF_A_BAD_CHUNK; tries++) {
      ByteString data = connection.call(() -> download(target));
      if (snapshot.offer(index, data)) {
        counts.snapshotBytes.add(data.size());
        return;
      }
      notices.accept("refused chunk " + index + " of the snapshot, which does not match its hash");
      counts.snapshotRetries.increment();
    }
    throw new BadSnapshotException(
        "chunk %s of the snapshot keeps arriving corrupt; check the network path, then sync again"
            .formatted(index));
  }

  private ByteString download(String target) {
    try {
      return SnapshotChunk.parseFrom(connection.session().api().getOnce(target)).getData();
    } catch (InvalidProtocolBufferException e) {
      return ByteString.EMPTY;
    } catch (Outage e) {
      counts.snapshotRetries.increment();
      throw e;
    }
  }

  private static int chunksHeld(Snapshot snapshot) throws IOException {
    int held = 0;
    for (int index = 0; index < snapshot.manifest().chunks(); index++)
      if (snapshot.has(index)) held++;
    return held;
  }
}
