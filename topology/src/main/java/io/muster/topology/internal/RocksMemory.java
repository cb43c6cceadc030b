package io.muster.topology.internal;

import io.muster.processors.internal.partition.Gate;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.streams.state.RocksDBConfigSetter;
import org.jspecify.annotations.Nullable;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.IndexType;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.WriteBufferManager;

/** One budget for the blocks, indexes, filters and write buffers of all of an instance's stores. */
public final class RocksMemory implements AutoCloseable {
  static final String CONFIG = "muster.rocksdb.memory";

  private static final long LEAST_WRITE_BUFFER = 2 << 20;
  private static final long MOST_WRITE_BUFFER = 32 << 20;
  private static final long ARENA_BYTES = 256 << 10;
  private static final double INDEX_SHARE = 0.2;
  private static final double MEMTABLE_FILTER_SHARE = 0.02;

  /** Longer than Streams takes between telling of a close and marking the store closed. */
  private static final long CLOSING_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

  private final LRUCache cache;
  private final WriteBufferManager writeBuffers;
  private final long writeBufferBytes;
  private Gate standbys = new Gate();
  private long lastCloseNanos = System.nanoTime();
  private boolean closed;

  RocksMemory(long bytes, int partitions) {
    RocksDB.loadLibrary();
    this.cache = new LRUCache(bytes, -1, false, INDEX_SHARE);
    this.writeBuffers = new WriteBufferManager(bytes / 2, cache);
    // Two of a partition's three stores are busy, and not all fill their buffers at once.
    this.writeBufferBytes =
        Math.max(LEAST_WRITE_BUFFER, Math.min(MOST_WRITE_BUFFER, bytes / 2 / partitions));
  }

  public synchronized long usedBytes() {
    return closed ? 0 : cache.getUsage();
  }

  /** Returns a gate that shuts when any store closes. A standby has no processor to tell us. */
  public synchronized Optional<Gate> standbyGate() {
    boolean closing = System.nanoTime() - lastCloseNanos < CLOSING_NANOS;
    return closing ? Optional.empty() : Optional.of(standbys);
  }

  @Override
  public synchronized void close() {
    closed = true;
    writeBuffers.close();
    cache.close();
  }

  private synchronized void storeClosing() {
    standbys.shut();
    standbys = new Gate();
    lastCloseNanos = System.nanoTime();
  }

  private void configure(Options options) {
    BlockBasedTableConfig table = (BlockBasedTableConfig) options.tableFormatConfig();
    table.setBlockCache(cache);
    table.setCacheIndexAndFilterBlocks(true);
    table.setCacheIndexAndFilterBlocksWithHighPriority(true);
    // In pieces, the filter of a large file need not be loaded whole for one look-up.
    table.setIndexType(IndexType.kTwoLevelIndexSearch);
    table.setPartitionFilters(true);
    table.setPinTopLevelIndexAndFilter(true);
    options.setTableFormatConfig(table);
    options.setWriteBufferManager(writeBuffers);
    options.setWriteBufferSize(writeBufferBytes);
    options.setArenaBlockSize(ARENA_BYTES);
    // Every new op and job is a miss, so misses must be cheap at all levels.
    options.setOptimizeFiltersForHits(false);
    options.setMemtablePrefixBloomSizeRatio(MEMTABLE_FILTER_SHARE);
    options.setMemtableWholeKeyFiltering(true);
  }

  /** Streams makes one of these for each store. */
  public static final class Setter implements RocksDBConfigSetter {
    private @Nullable RocksMemory memory;

    @Override
    public void setConfig(String storeName, Options options, Map<String, Object> configs) {
      memory = (RocksMemory) Objects.requireNonNull(configs.get(CONFIG));
      memory.configure(options);
    }

    @Override
    public void close(String storeName, Options options) {
      if (memory != null) memory.storeClosing();
    }
  }
}
