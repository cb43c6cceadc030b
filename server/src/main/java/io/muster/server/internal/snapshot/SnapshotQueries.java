package io.muster.server.internal.snapshot;

import io.micrometer.core.instrument.Counter;
import io.muster.audit.internal.snapshot.Manifest;
import io.muster.audit.internal.snapshot.Snapshot;
import io.muster.proto.SignedManifest;
import io.muster.proto.SnapshotChunk;
import io.muster.server.internal.ApiBackends;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.read.GroupQuery;
import io.muster.topology.internal.config.Setting;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.apache.kafka.streams.errors.InvalidStateStoreException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** {@code GET /snapshot} and {@code GET /snapshot/chunk}. */
public final class SnapshotQueries implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(SnapshotQueries.class);
  private static final String NOT_READY = "SNAPSHOT_NOT_READY";

  private final SnapshotCache snapshots;
  private final Counter sentBytes;

  public SnapshotQueries(ApiBackends backends) {
    Path folder = Path.of(backends.settings().text(Setting.STATE_DIR), "snapshots");
    this.snapshots = new SnapshotCache(folder, backends.installation().key());
    this.sentBytes = backends.meters().counter("muster.snapshot.sent.bytes");
  }

  public SignedManifest manifest(GroupQuery query) {
    query.requireReadAll();
    if (query.stores().isStale()) {
      throw new InvalidStateStoreException("only the owner makes snapshots");
    }
    long leastSequence = query.parameters().number("min_sequence", 0);
    CompletableFuture<Snapshot> snapshot =
        snapshots
            .atLeast(query.groupId(), leastSequence, query.stores(), query.account())
            .orElseThrow(
                () -> ApiException.unavailable(NOT_READY, "many snapshots are being made"));
    while (!snapshot.isDone()) query.deadline().pause(NOT_READY, "the snapshot is being made");
    Manifest manifest = made(snapshot, query.groupId()).manifest();
    if (manifest.sequence() < leastSequence) {
      throw ApiException.unavailable(NOT_READY, "an earlier snapshot was being made");
    }
    return manifest.signed();
  }

  public SnapshotChunk chunk(GroupQuery query) {
    query.requireReadAll();
    String id = query.parameters().required("id");
    query.parameters().required("index");
    long index = query.parameters().number("index", 0);
    Snapshot snapshot =
        snapshots.find(query.groupId(), id, query.account()).orElseThrow(SnapshotQueries::gone);
    if (index >= snapshot.manifest().chunks()) {
      throw ApiException.badRequest("index must be below " + snapshot.manifest().chunks());
    }
    try {
      SnapshotChunk chunk = snapshot.chunk((int) index);
      sentBytes.increment(chunk.getData().size());
      return chunk;
    } catch (IOException e) {
      LOG.warn("Dropping a snapshot of group {}: {}", query.groupId(), e.toString());
      snapshots.discard(snapshot);
      throw gone();
    }
  }

  @Override
  public void close() {
    snapshots.close();
  }

  private static Snapshot made(CompletableFuture<Snapshot> snapshot, String groupId) {
    try {
      return snapshot.join();
    } catch (CompletionException e) {
      if (e.getCause() instanceof InvalidStateStoreException moved) throw moved;
      LOG.error("Could not make a snapshot of group {}", groupId, e.getCause());
      throw new ApiException(
          500, "SNAPSHOT_FAILED", "the service could not make a snapshot; its log has the cause");
    }
  }

  private static ApiException gone() {
    return new ApiException(
        404, "SNAPSHOT_GONE", "that snapshot no longer stands; ask for a new one");
  }
}
