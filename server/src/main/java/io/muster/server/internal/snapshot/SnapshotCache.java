package io.muster.server.internal.snapshot;

import io.muster.audit.internal.snapshot.Snapshot;
import io.muster.audit.internal.snapshot.SnapshotWriter;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.concurrent.Daemons;
import io.muster.topology.internal.query.GroupStores;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The snapshots that stand on this instance. One thread makes them, each from one iterator over the
 * committed store, which sees a single moment while the pipeline goes on writing.
 */
final class SnapshotCache implements AutoCloseable {
  private static final int MAX_STANDING = 16;
  private static final int MAX_WAITING = 16;
  private static final Duration IDLE_LIFE = Duration.ofMinutes(10);
  private static final Logger LOG = LoggerFactory.getLogger(SnapshotCache.class);

  private final Path folder;
  private final SigningKey key;
  private final ScheduledExecutorService maker = Daemons.timer("snapshots");
  private final Map<String, CompletableFuture<Snapshot>> making = new HashMap<>();

  /** With the time of each one's latest use, the least recently used first. */
  private final Map<Snapshot, Long> standing = new LinkedHashMap<>();

  SnapshotCache(Path folder, SigningKey key) {
    this.folder = folder;
    this.key = key;
    maker.execute(this::discardLeftovers);
    var unused = maker.scheduleWithFixedDelay(this::discardUnwanted, 1, 1, TimeUnit.MINUTES);
  }

  /** Returns a snapshot at or after a sequence; empty if the caller should ask again later. */
  synchronized Optional<CompletableFuture<Snapshot>> atLeast(
      String groupId, long sequence, GroupStores stores) {
    Optional<Snapshot> latest =
        of(groupId)
            .filter(it -> it.manifest().sequence() >= sequence)
            .max(Comparator.comparingLong(it -> it.manifest().sequence()));
    if (latest.isPresent()) return latest.map(this::use).map(CompletableFuture::completedFuture);
    making.values().removeIf(CompletableFuture::isDone);
    if (making.size() >= MAX_WAITING) return Optional.ofNullable(making.get(groupId));
    return Optional.of(
        making.computeIfAbsent(
            groupId, id -> CompletableFuture.supplyAsync(() -> make(id, stores), maker)));
  }

  synchronized Optional<Snapshot> find(String groupId, String snapshotId) {
    return of(groupId).filter(it -> it.manifest().id().equals(snapshotId)).findAny().map(this::use);
  }

  /** Takes a snapshot off the snapshots, and deletes it. */
  void discard(Snapshot snapshot) {
    synchronized (this) {
      standing.remove(snapshot);
    }
    delete(snapshot.folder());
  }

  @Override
  public void close() {
    maker.shutdownNow();
    try {
      if (maker.awaitTermination(10, TimeUnit.SECONDS)) discardLeftovers();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private Stream<Snapshot> of(String groupId) {
    return standing.keySet().stream().filter(it -> it.manifest().groupId().equals(groupId));
  }

  private synchronized Snapshot use(Snapshot snapshot) {
    standing.remove(snapshot);
    standing.put(snapshot, System.nanoTime());
    return snapshot;
  }

  private Snapshot make(String groupId, GroupStores stores) {
    Path place = folder.resolve(UUID.randomUUID().toString());
    Snapshot made = null;
    try {
      SnapshotWriter writer = new SnapshotWriter(place, groupId);
      stores.scan(
          (name, value) -> {
            try {
              writer.add(name, value);
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          });
      made = use(writer.finish(key));
      return made;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } finally {
      if (made == null) delete(place);
      discardUnwanted();
    }
  }

  private void discardUnwanted() {
    List<Snapshot> unwanted = new ArrayList<>();
    synchronized (this) {
      standing.forEach(
          (snapshot, usedNanos) -> {
            boolean idle = System.nanoTime() - usedNanos > IDLE_LIFE.toNanos();
            if (idle || standing.size() - unwanted.size() > MAX_STANDING) unwanted.add(snapshot);
          });
    }
    unwanted.forEach(this::discard);
  }

  private void discardLeftovers() {
    if (!Files.isDirectory(folder)) return;
    try (DirectoryStream<Path> places = Files.newDirectoryStream(folder)) {
      places.forEach(SnapshotCache::delete);
    } catch (IOException e) {
      LOG.warn("Could not list the old snapshots in {}: {}", folder, e.toString());
    }
  }

  private static void delete(Path place) {
    try {
      Snapshot.delete(place);
    } catch (IOException e) {
      LOG.warn("Could not delete the snapshot in {}: {}", place, e.toString());
    }
  }
}
