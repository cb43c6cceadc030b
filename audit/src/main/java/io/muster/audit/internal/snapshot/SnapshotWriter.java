package io.muster.audit.internal.snapshot;

import com.google.protobuf.ByteString;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.statement.SnapshotChunks;
import io.muster.proto.Checkpoint;
import io.muster.proto.SnapshotManifest;
import io.muster.proto.StoredPairs;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.store.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Makes a snapshot from a scan of a group's pairs. It holds one chunk in memory at a time. */
public final class SnapshotWriter {
  /** Keeps the manifest within one reply. */
  private static final int MAX_CHUNKS = 100_000;

  private static final int PAIR_OVERHEAD_BYTES = 12;

  private final Path folder;
  private final String groupId;
  private final int tableAt;
  private final StoredState.Sum sum = new StoredState.Sum();
  private final MemoryStore checkpointed = new MemoryStore();
  private final SnapshotManifest.Builder manifest = SnapshotManifest.newBuilder();
  private final StoredPairs.Builder chunk = StoredPairs.newBuilder();
  private int chunkBytes;

  public SnapshotWriter(Path folder, String groupId) throws IOException {
    this.folder = Files.createDirectories(folder);
    this.groupId = groupId;
    this.tableAt = StoredState.prefix(groupId).length;
  }

  /** Takes the next pair in the order of the keys, which puts the head first. */
  public void add(byte[] key, byte[] value) throws IOException {
    int bytes = key.length + value.length + PAIR_OVERHEAD_BYTES;
    if (chunkBytes + bytes > SnapshotChunks.TARGET_BYTES) endChunk();
    chunk.addPairs(
        StoredPairs.Pair.newBuilder()
            .setKey(ByteString.copyFrom(key))
            .setValue(ByteString.copyFrom(value))
            .build());
    chunkBytes += bytes;
    sum.add(key, value);
    if (key[tableAt] == Table.HEAD.id() || key[tableAt] == Table.HEADS.id()) {
      checkpointed.put(key, value);
    }
  }

  /** Signs the snapshot, unless the pairs are not all those of one moment. */
  public Snapshot finish(SigningKey key) throws IOException {
    endChunk();
    if (StoredState.head(checkpointed, groupId).filter(sum::matches).isEmpty()) {
      throw new BadSnapshotException("the stored state of " + groupId + " does not match its sum");
    }
    Checkpoint checkpoint = new GroupView(checkpointed, groupId).checkpoint();
    return Snapshot.start(folder, Manifest.sign(key, manifest, checkpoint));
  }

  private void endChunk() throws IOException {
    if (chunkBytes == 0) return;
    int index = manifest.getChunkHashesCount();
    if (index == MAX_CHUNKS) {
      throw new BadSnapshotException("a snapshot has at most " + MAX_CHUNKS + " chunks");
    }
    ByteString data = SnapshotChunks.pack(chunk.build());
    Files.write(Snapshot.chunkFile(folder, index), data.toByteArray());
    manifest.addChunkHashes(Manifest.hashOf(data));
    manifest.setSizeBytes(manifest.getSizeBytes() + data.size());
    chunk.clear();
    chunkBytes = 0;
  }
}
