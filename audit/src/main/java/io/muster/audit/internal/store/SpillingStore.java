package io.muster.audit.internal.store;

import io.muster.rules.internal.Store;
import io.muster.rules.internal.store.StoreKey;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A throwaway store. It holds recent writes in memory and moves them to a temporary file when they
 * pass a budget, so a value that is soon replaced or deleted never reaches the disk.
 */
public final class SpillingStore implements Store, Closeable {
  private static final int PAIR_OVERHEAD_BYTES = 112;
  private static final long MAX_BUDGET_BYTES = 64 << 20;
  private static final byte[] DELETED = new byte[0];

  private final Path scratchFolder;
  private final long budgetBytes;
  private final Map<StoreKey, byte[]> recent = new HashMap<>();
  private long recentBytes;
  private @Nullable Path file;
  private @Nullable DiskStore spilled;

  /** Takes a budget that suits the size of the heap. */
  public SpillingStore(Path scratchFolder) {
    this(scratchFolder, Math.min(MAX_BUDGET_BYTES, Runtime.getRuntime().maxMemory() / 8));
  }

  public SpillingStore(Path scratchFolder, long budgetBytes) {
    this.scratchFolder = scratchFolder;
    this.budgetBytes = budgetBytes;
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // An empty value is not a deletion.
  public byte @Nullable [] get(byte[] key) {
    byte[] value = recent.get(new StoreKey(key));
    if (value != null) return value == DELETED ? null : value;
    return spilled == null ? null : spilled.get(key);
  }

  @Override
  public void put(byte[] key, byte[] value) {
    recentBytes += weight(key, value) - weight(key, recent.put(new StoreKey(key), value));
    if (recentBytes > budgetBytes) spill();
  }

  @Override
  public void delete(byte[] key) {
    if (spilled != null && spilled.get(key) != null) put(key, DELETED);
    else recentBytes -= weight(key, recent.remove(new StoreKey(key)));
  }

  @Override
  public void close() throws IOException {
    try {
      if (spilled != null) spilled.close();
    } finally {
      if (file != null) Files.deleteIfExists(file);
    }
  }

  /** Writing in key order touches each page of the file once. */
  @SuppressWarnings("ReferenceEquality")
  private void spill() {
    if (spilled == null) spilled = openFile();
    List<Map.Entry<StoreKey, byte[]>> pairs = new ArrayList<>(recent.entrySet());
    pairs.sort(Map.Entry.comparingByKey());
    for (Map.Entry<StoreKey, byte[]> pair : pairs) {
      if (pair.getValue() == DELETED) spilled.delete(pair.getKey().bytes());
      else spilled.put(pair.getKey().bytes(), pair.getValue());
      if (spilled.wantsCommit()) spilled.commit();
    }
    spilled.commit();
    recent.clear();
    recentBytes = 0;
  }

  private DiskStore openFile() {
    try {
      file = Files.createTempFile(scratchFolder, "muster-replay-", ".db");
      file.toFile().deleteOnExit();
      return new DiskStore(file, false);
    } catch (IOException e) {
      throw new UncheckedIOException(
          new IOException("cannot keep the replayed state in " + scratchFolder + ": " + e, e));
    }
  }

  private static long weight(byte[] key, byte @Nullable [] value) {
    return value == null ? 0 : PAIR_OVERHEAD_BYTES + key.length + value.length;
  }
}
