package io.muster.audit.internal.snapshot;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.audit.internal.file.WholeFile;
import io.muster.ops.internal.statement.SnapshotChunks;
import io.muster.proto.SignedManifest;
import io.muster.proto.SnapshotChunk;
import io.muster.proto.StoredPairs;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.store.Table;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;

/** A snapshot in a folder: its manifest, and as many of its chunks as have arrived. */
public record Snapshot(Path folder, Manifest manifest) {
  private static final String MANIFEST = "manifest.snapshot";
  private static final int MAX_FILE_BYTES = 8 << 20;

  public static boolean isIn(Path folder) {
    return Files.exists(folder.resolve(MANIFEST));
  }

  public static Snapshot open(Path folder) throws IOException {
    if (!isIn(folder)) {
      throw new BadSnapshotException(
          folder + " holds no snapshot; name a folder that 'muster snapshot' has filled");
    }
    Path file = folder.resolve(MANIFEST);
    try {
      return new Snapshot(folder, Manifest.verify(SignedManifest.parseFrom(read(file))));
    } catch (InvalidProtocolBufferException e) {
      throw new BadSnapshotException(file + " is damaged; use another copy of the snapshot");
    }
  }

  /** Writes the manifest. The chunks may come before it or after it. */
  public static Snapshot start(Path folder, Manifest manifest) throws IOException {
    Files.createDirectories(folder);
    WholeFile.write(folder.resolve(MANIFEST), manifest.signed().toByteArray());
    return new Snapshot(folder, manifest);
  }

  /** Removes the files of whatever snapshot is in a folder, and then the folder if it is empty. */
  public static void delete(Path folder) throws IOException {
    if (!Files.isDirectory(folder)) return;
    boolean empty = true;
    try (DirectoryStream<Path> files = Files.newDirectoryStream(folder)) {
      for (Path file : files) {
        if (String.valueOf(file.getFileName())
            .matches("\\.?(manifest|[0-9]{6,})\\.snapshot(\\.tmp)?")) {
          Files.delete(file);
        } else {
          empty = false;
        }
      }
    }
    if (empty) Files.delete(folder);
  }

  /** Returns whether the chunk is here and whole. */
  public boolean has(int index) throws IOException {
    Path file = chunkFile(folder, index);
    return Files.exists(file) && manifest.lists(index, read(file));
  }

  /** Returns a chunk that matches its hash. */
  public SnapshotChunk chunk(int index) throws IOException {
    Path file = chunkFile(folder, index);
    if (!Files.exists(file)) {
      throw new BadSnapshotException(file + " is missing; use a whole copy of the snapshot");
    }
    ByteString data = read(file);
    if (!manifest.lists(index, data)) {
      throw new BadSnapshotException(
          file + " does not match its hash in the manifest; use another copy of the snapshot");
    }
    return SnapshotChunk.newBuilder().setIndex(index).setData(data).build();
  }

  /** Keeps a chunk that has arrived. Returns false, and keeps nothing, unless it is that chunk. */
  public boolean offer(int index, ByteString data) throws IOException {
    if (!manifest.lists(index, data)) return false;
    WholeFile.write(chunkFile(folder, index), data.toByteArray());
    return true;
  }

  /** Fills an empty store, and checks that it then stands at the signed checkpoint. */
  public void loadInto(Store store, Runnable afterEachChunk) throws IOException {
    String groupId = manifest.groupId();
    byte[] headKey = StoredState.headKey(groupId);
    StoredState.Sum sum = new StoredState.Sum();
    for (int index = 0; index < manifest.chunks(); index++) {
      for (StoredPairs.Pair pair : SnapshotChunks.unpack(chunk(index).getData(), groupId)) {
        byte[] key = pair.getKey().toByteArray();
        byte[] value = pair.getValue().toByteArray();
        if (Arrays.equals(key, headKey)) requireKnownRules(Table.HEAD.decode(value).getVersion());
        sum.add(key, value);
        store.put(key, value);
      }
      afterEachChunk.run();
    }
    if (StoredState.head(store, groupId).filter(sum::matches).isEmpty()
        || !new GroupView(store, groupId).checkpoint().equals(manifest.checkpoint())) {
      throw new BadSnapshotException("the snapshot's chunks do not add up to its checkpoint");
    }
  }

  private static void requireKnownRules(int version) throws BadSnapshotException {
    if (RulesVersion.find(version).isPresent()) return;
    throw new BadSnapshotException(
        "the snapshot's group runs under version %s of the rules; upgrade Muster to read it"
            .formatted(version));
  }

  static Path chunkFile(Path folder, int index) {
    return folder.resolve(String.format(Locale.ROOT, "%06d.snapshot", index));
  }

  private static ByteString read(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return ByteString.copyFrom(in.readNBytes(MAX_FILE_BYTES));
    }
  }
}
