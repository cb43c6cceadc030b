package io.muster.client.internal.offline;

import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.file.WholeFile;
import io.muster.audit.internal.replay.UncoveredTail;
import io.muster.audit.internal.snapshot.Snapshot;
import io.muster.client.LoggedEvent;
import io.muster.client.MusterException;
import io.muster.client.ReplicaCoverage;
import io.muster.client.RequestException;
import io.muster.proto.Checkpoint;
import io.muster.proto.SignedCheckpoint;
import io.muster.rules.internal.GroupView;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A replica's state. It changes only by replaying entries or loading a snapshot, and it is given up
 * as soon as it proves wrong. Any thread may read it while one syncs.
 */
public final class LocalCopy implements AutoCloseable {
  /** A copy of a file that its owner is writing may be torn, which the check then shows. */
  private static final int TRIES_TO_COPY = 5;

  private static final String DISPROVED = "muster.disproved.v1\n";

  private final String groupId;
  private final Set<String> trustedKeys;
  private final Path folder;
  private final Path file;

  /** Exists from when a checkpoint shows the file to be wrong until the file is replaced. */
  private final Path disproved;

  /** Taken at first use. While another holds it, this replica reads a copy of the file. */
  private @Nullable PathLock lock;

  private @Nullable StateFile state;
  private @Nullable String damage;
  private boolean checked;
  private boolean syncing;
  private boolean closed;

  public LocalCopy(Path folder, String groupId, Set<String> trustedKeys) {
    this.groupId = groupId;
    this.trustedKeys = trustedKeys;
    this.file = folder.resolve("replica.db");
    this.disproved = folder.resolve("replica.disproved");
    this.folder = folder;
  }

  public String groupId() {
    return groupId;
  }

  public Checkpoint checkpoint() {
    return read(store -> new GroupView(store, groupId).checkpoint());
  }

  public synchronized ReplicaCoverage coverage() {
    return usableState().coverage();
  }

  /** Returns the coverage of state that is open and has uncovered entries. It opens nothing. */
  synchronized Optional<ReplicaCoverage> coverageIfPartial() {
    return Optional.ofNullable(state)
        .map(StateFile::coverage)
        .filter(it -> it.uncoveredEntries() > 0);
  }

  Set<String> trustedKeys() {
    return trustedKeys;
  }

  Path snapshotFolder() {
    return file.resolveSibling("snapshot");
  }

  /** Returns what is wrong with the state, which then answers nothing until it is replaced. */
  synchronized Optional<String> damage() {
    return state() == null ? Optional.ofNullable(damage) : Optional.empty();
  }

  /** Returns the latest entry; 0 if there is no usable state. */
  synchronized long sequence() {
    StateFile current = state();
    return current == null ? 0 : current.sequence();
  }

  /** Runs a query on the state as it stands. It gets an overlay, so it may write freely. */
  synchronized <T> T read(Function<Overlay, T> query) {
    return query.apply(usableState().overlay());
  }

  TrustedCheckpoint believe(SignedCheckpoint signed) {
    return TrustedCheckpoint.of(signed, groupId, trustedKeys);
  }

  /** Returns false if another sync, or another program, has the file. */
  synchronized boolean startSyncing() {
    requireOpen();
    if (syncing || !takeLock()) return false;
    syncing = true;
    return true;
  }

  synchronized void stopSyncing() {
    syncing = false;
  }

  /** Reads the whole state from disk, and gives it up if it is not what was written. */
  synchronized void check() {
    if (closed || damage != null) return;
    takeLock();
    commit();
    release();
    checked = true;
    if (Files.exists(disproved) && Files.exists(file)) {
      damage = "it has diverged from a checkpoint of the service";
      return;
    }
    for (int tries = lock == null ? TRIES_TO_COPY : 1; tries > 0 && Files.exists(file); tries--) {
      try {
        state = StateFile.open(file, lock == null, groupId, trustedKeys);
        damage = null;
        return;
      } catch (StateFile.NewerRulesException e) {
        checked = false;
        throw noReplica("" + e.getMessage());
      } catch (IOException e) {
        damage = "it is damaged: " + e.getMessage();
      }
    }
  }

  /**
   * Replays all parts of the next entry, and adds it to the tail. Otherwise returns why not, having
   * given the state up if that may be wrong.
   */
  synchronized @Nullable String apply(List<LoggedEvent> parts, UncoveredTail tail) {
    StateFile current = state();
    if (current == null) return damage;
    try {
      current.apply(parts, tail);
      return null;
    } catch (BadLogException e) {
      if (e.fault() == BadLogException.Fault.NEWER_RULES) {
        throw new MusterException("the replica stops before " + e.getMessage(), e);
      }
      if (e.fault() == BadLogException.Fault.UNTRUSTED_KEY)
        return "it cannot take " + e.getMessage();
      giveUp("it has diverged from the log at " + e.getMessage());
    } catch (UncheckedIOException e) {
      giveUp("its file failed: " + e.getMessage());
    }
    return damage;
  }

  /**
   * Lets a checkpoint of its latest entry cover the state, or gives it up for good if they differ.
   */
  synchronized void compareWith(TrustedCheckpoint trusted) {
    StateFile current = state();
    if (current == null || current.coverWith(trusted)) return;
    giveUp("it has diverged from the service's checkpoint of entry " + trusted.sequence());
    try {
      WholeFile.write(disproved, DISPROVED.getBytes(StandardCharsets.UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  synchronized void commit() {
    if (state != null) state.commit();
  }

  /** Builds the new state beside the old, which goes on answering until the two are swapped. */
  void replaceWith(Snapshot snapshot) throws IOException {
    replaceWith(snapshot, true);
  }

  /** With {@code keepsFile}, the file that is replaced becomes {@code replica.old}. */
  void replaceWith(Snapshot snapshot, boolean keepsFile) throws IOException {
    Path draft = file.resolveSibling("replica.new");
    StateFile.create(draft, snapshot);
    synchronized (this) {
      requireOpen();
      commit();
      release();
      // After a cluster has lost entries, this may be the last copy of what they did.
      if (keepsFile && Files.exists(file)) WholeFile.move(file, file.resolveSibling("replica.old"));
      WholeFile.move(draft, file);
      Files.deleteIfExists(disproved);
      state = StateFile.open(file, false, groupId, trustedKeys);
      damage = null;
    }
  }

  @Override
  public synchronized void close() {
    if (closed) return;
    closed = true;
    PathLock held = lock;
    try (held) {
      try {
        commit();
      } finally {
        release();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private @Nullable StateFile state() {
    requireOpen();
    if (!checked) check();
    return state;
  }

  private StateFile usableState() {
    StateFile current = state();
    if (current != null) return current;
    throw noReplica(
        damage == null
            ? "there is no replica of group " + groupId + " here yet; sync once while online"
            : "the replica cannot be used, since " + damage + "; sync while online to rebuild it");
  }

  private static RequestException noReplica(String why) {
    return new RequestException(503, "NO_REPLICA", why);
  }

  private boolean takeLock() {
    if (lock != null) return true;
    try {
      lock = PathLock.ifFree(Files.createDirectories(folder), "replica.lock");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    if (lock == null) return false;
    // Any state so far is a copy, which the file may have moved on from.
    release();
    checked = false;
    damage = null;
    return true;
  }

  private void requireOpen() {
    if (closed) throw new MusterException("this replica is closed; open it again");
  }

  private void giveUp(String why) {
    damage = why;
    release();
  }

  private void release() {
    if (state != null) state.close();
    state = null;
  }
}
