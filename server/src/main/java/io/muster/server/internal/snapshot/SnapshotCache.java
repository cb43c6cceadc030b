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
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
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

  /** The least recently used first. */
  private final Map<Snapshot, Use> standing = new LinkedHashMap<>();

  /** When a snapshot was last used, and the accounts that have asked for it. */
  private record Use(long nanos, Set<String> accounts) {}

  SnapshotCache(Path folder, SigningKey key) {
    this.folder = folder;
    this.key = key;
    maker.execute(this::discardLeftovers);
    var unused = maker.scheduleWithFixedDelay(this::discardUnwanted, 1, 1, TimeUnit.MINUTES);
  }

  /** Returns a snapshot at or after a sequence; empty if the caller should ask again later. */
  synchronized Optional<CompletableFuture<Snapshot>> atLeast(
      String groupId, long sequence, GroupStores stores, String account) {
    Optional<Snapshot> latest =
        of(groupId)
            .filter(it -> it.manifest().sequence() >= sequence)
            .max(Comparator.comparingLong(it -> it.manifest().sequence()));
    if (latest.isPresent())
      return latest.map(it -> use(it, account)).map(CompletableFuture::completedFuture);
    making.values().removeIf(CompletableFuture::isDone);
    if (making.size() >= MAX_WAITING) return Optional.ofNullable(making.get(groupId));
    return Optional.of(
        making.computeIfAbsent(
            groupId, id -> CompletableFuture.supplyAsync(() -> make(id, stores, account), maker)));
  }

  synchronized Optional<Snapshot> find(String groupId, String snapshotId, String account) {
    return of(groupId)
        .filter(it -> it.manifest().id().equals(snapshotId))
        .findAny()
        .map(it -> use(it, account));
  }

  /** Takes a snapshot out of the cache, and deletes it. */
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

  private synchronized Snapshot use(Snapshot snapshot, String account) {
    Use before = standing.remove(snapshot);
    Set<String> accounts = before == null ? new HashSet<>() : before.accounts();
    accounts.add(account);
    standing.put(snapshot, new Use(System.nanoTime(), accounts));
    return snapshot;
  }

  private Snapshot make(String groupId, GroupStores stores, String account) {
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
      made = use(writer.finish(key), account);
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
          (snapshot, use) -> {
            if (System.nanoTime() - use.nanos() > IDLE_LIFE.toNanos()) unwanted.add(snapshot);
          });
      unwanted.forEach(standing::remove);
      while (standing.size() > MAX_STANDING) {
        Snapshot spare = leastNeeded();
        standing.remove(spare);
        unwanted.add(spare);
      }
    }
    unwanted.forEach(this::discard);
  }

  /** Whoever asks for many snapshots loses its own oldest, and not one that another still wants. */
  private Snapshot leastNeeded() {
    Map<String, Integer> held = new HashMap<>();
    for (Use use : standing.values()) use.accounts().forEach(it -> held.merge(it, 1, Integer::sum));
    Comparator<Use> byItsLightestUser =
        Comparator.comparingInt(
            use ->
                use.accounts().stream().mapToInt(it -> held.getOrDefault(it, 0)).min().orElse(0));
    Comparator<Use> oldestHighest = (one, other) -> Long.signum(other.nanos() - one.nanos());
    return Collections.max(
            standing.entrySet(),
            Map.Entry.comparingByValue(byItsLightestUser.thenComparing(oldestHighest)))
        .getKey();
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
