package io.muster.client.internal.offline;

import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.replay.Replay;
import io.muster.audit.internal.replay.ServiceKeys;
import io.muster.audit.internal.replay.UncoveredTail;
import io.muster.audit.internal.snapshot.Snapshot;
import io.muster.audit.internal.store.DiskStore;
import io.muster.client.LoggedEvent;
import io.muster.client.MusterException;
import io.muster.client.ReplicaCoverage;
import io.muster.client.internal.Log;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Checkpoint;
import io.muster.proto.Event;
import io.muster.proto.SignedCheckpoint;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A file of one group's state that has been found whole. */
final class StateFile implements AutoCloseable {
  /** Holds the root hash, since the head is the one value that the sum of values leaves out. */
  private static final byte[] SEAL = Tuple.of("replica.v1");

  /** Holds the latest signed checkpoint that the state has equalled. Files of 0.1.0 have none. */
  private static final byte[] COVER = Tuple.of("replica.cover.v1");

  private final DiskStore store;
  private final String groupId;
  private final Replay replay;
  private final @Nullable Path throwaway;
  private @Nullable TrustedCheckpoint cover;
  private boolean changed;

  /** The file is as it was written, by a release with newer rules. */
  static final class NewerRulesException extends IOException {
    private static final long serialVersionUID = 1;

    NewerRulesException(int version) {
      super(
          "the replica runs under version %s of the rules; upgrade Muster to read it"
              .formatted(Integer.toUnsignedString(version)));
    }
  }

  private StateFile(
      DiskStore store, String groupId, Set<String> trusted, @Nullable Path throwaway) {
    this.store = store;
    this.groupId = groupId;
    this.replay = new Replay(store, groupId, new ServiceKeys(trusted));
    this.throwaway = throwaway;
    this.cover = storedCover(trusted);
  }

  static void create(Path file, Snapshot snapshot) throws IOException {
    Files.deleteIfExists(file);
    try (DiskStore store = DiskStore.open(file)) {
      snapshot.loadInto(
          store,
          () -> {
            if (store.wantsCommit()) store.commit();
          });
      store.put(COVER, snapshot.manifest().body().getCheckpoint().toByteArray());
      store.put(SEAL, seal(store, snapshot.manifest().groupId()));
      store.commit();
    }
  }

  /** Reads the whole file, or a private copy of it, and throws if it is not what was written. */
  static StateFile open(Path file, boolean asCopy, String groupId, Set<String> trusted)
      throws IOException {
    Path copy = asCopy ? Files.createTempFile("muster-replica-", ".db") : null;
    DiskStore store = null;
    try {
      if (copy != null) {
        try (OutputStream out = Files.newOutputStream(copy)) {
          Files.copy(file, out);
        }
      }
      store = DiskStore.open(copy == null ? file : copy);
      requireKnownRules(store, groupId);
      StoredState.Sum sum = new StoredState.Sum();
      store.forEach(StoredState.prefix(groupId), sum::add);
      if (StoredState.head(store, groupId).filter(sum::matches).isEmpty()
          || !Arrays.equals(store.get(SEAL), seal(store, groupId))) {
        throw new IOException("what it holds does not add up to its root hash");
      }
      return new StateFile(store, groupId, trusted, copy);
    } catch (IOException | RuntimeException | AssertionError | OutOfMemoryError e) {
      // A damaged length makes the store ask for an array of any size.
      discard(store, copy);
      if (e instanceof NewerRulesException newer) throw newer;
      throw new IOException(Objects.requireNonNullElse(e.getMessage(), e.toString()), e);
    }
  }

  long sequence() {
    return replay.sequence();
  }

  Overlay overlay() {
    return new Overlay(store);
  }

  ReplicaCoverage coverage() {
    if (cover == null) return new ReplicaCoverage(checkpoint(), 0, 0, "");
    return new ReplicaCoverage(
        checkpoint(), cover.sequence(), cover.checkpoint().getLogTimeMs(), cover.signer());
  }

  /** Returns whether the state equals the checkpoint, which then covers it. */
  boolean coverWith(TrustedCheckpoint trusted) {
    if (!checkpoint().equals(trusted.checkpoint())) return false;
    if (trusted.equals(cover)) return true;
    store.put(COVER, trusted.signed().toByteArray());
    cover = trusted;
    changed = true;
    return true;
  }

  /**
   * Replays an entry, and adds it to the tail. Newer rules and an untrusted key are found before
   * any write. After another failure the file must be closed, which forgets all since the last
   * commit.
   */
  void apply(List<LoggedEvent> parts, UncoveredTail tail) throws BadLogException {
    for (LoggedEvent part : parts) {
      Event event = part.event();
      Optional<Step> step = replay.accept(event, part.bytes().toByteArray());
      if (step.isEmpty()) continue;
      VerifiedOp op = VerifiedOp.trusted(event.getLink().getOp());
      tail.add(event, op, step.get(), did -> new GroupView(store, groupId).isMember(did));
    }
    if (!replay.isBetweenEntries()) throw new BadLogException(sequence(), "a part is missing");
    changed = true;
    if (store.wantsCommit()) commit();
  }

  void commit() {
    if (!changed) return;
    store.put(SEAL, seal(store, groupId));
    store.commit();
    changed = false;
  }

  @Override
  public void close() {
    discard(store, throwaway);
  }

  private Checkpoint checkpoint() {
    return new GroupView(store, groupId).checkpoint();
  }

  /** A checkpoint that is damaged, or that these keys did not sign, covers nothing. */
  private @Nullable TrustedCheckpoint storedCover(Set<String> trusted) {
    byte[] bytes = store.get(COVER);
    if (bytes == null) return null;
    try {
      TrustedCheckpoint stored =
          TrustedCheckpoint.of(SignedCheckpoint.parseFrom(bytes), groupId, trusted);
      boolean fits = stored.sequence() < sequence() || stored.checkpoint().equals(checkpoint());
      return fits ? stored : null;
    } catch (InvalidProtocolBufferException | MusterException e) {
      return null;
    }
  }

  /** The seal tells a newer release's head from a damaged one. */
  private static void requireKnownRules(DiskStore store, String groupId)
      throws NewerRulesException {
    byte[] stored = store.get(StoredState.headKey(groupId));
    if (stored == null || !Arrays.equals(store.get(SEAL), Sha256.of(stored))) return;
    int version = Table.HEAD.decode(stored).getVersion();
    if (RulesVersion.find(version).isEmpty()) throw new NewerRulesException(version);
  }

  private static void discard(@Nullable DiskStore store, @Nullable Path copy) {
    try {
      try {
        if (store != null) store.close();
      } finally {
        if (copy != null) Files.deleteIfExists(copy);
      }
    } catch (IOException | RuntimeException | AssertionError e) {
      Log.warn("could not close a replica's file, which is checked when it is next opened: " + e);
    }
  }

  private static byte[] seal(DiskStore store, String groupId) {
    return StoredState.rootHash(StoredState.head(store, groupId).orElseThrow()).toByteArray();
  }
}
