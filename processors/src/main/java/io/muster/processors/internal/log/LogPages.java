package io.muster.processors.internal.log;

import io.muster.proto.LogChunk;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.state.LogPage;
import io.muster.rules.internal.store.StoreKey;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.util.HashMap;
import java.util.Map;

/** The pages that hold a group's chunks. Unlike a WriteSet, it removes one without reading it. */
final class LogPages {
  private final Store store;
  private final byte[] prefix;
  private final Map<StoreKey, LogPage.Builder> changed = new HashMap<>();

  /** Names one attempt of one job, apart from those of other jobs that have had the id. */
  record Owner(String jobId, long createdAtMs, int attempt) {}

  LogPages(Store store, byte[] prefix) {
    this.store = store;
    this.prefix = prefix;
  }

  /** Returns a page as it is stored. One that a commit has just removed is empty. */
  LogPage read(Owner owner, long offset) {
    byte[] value = store.get(key(owner, offset).bytes());
    return value == null ? LogPage.getDefaultInstance() : Table.LOG_PAGES.decode(value);
  }

  /** Adds a chunk to the page that starts at an offset, which may be the chunk's own. */
  void add(Owner owner, long offset, LogChunk chunk) {
    boolean first = offset == chunk.getOffset();
    changed
        .computeIfAbsent(
            key(owner, offset),
            key -> first ? LogPage.newBuilder() : read(owner, offset).toBuilder())
        .addChunks(chunk);
  }

  void remove(Owner owner, long offset) {
    changed.put(key(owner, offset), LogPage.newBuilder());
  }

  void save() {
    changed.forEach(
        (key, page) -> {
          if (page.getChunksCount() == 0) store.delete(key.bytes());
          else store.put(key.bytes(), page.build().toByteArray());
        });
  }

  private StoreKey key(Owner owner, long offset) {
    byte[] job = Tuple.of(Tuple.of(Tuple.join(owner.jobId(), "")), owner.createdAtMs());
    return new StoreKey(
        Table.LOG_PAGES.key(prefix, Tuple.of(Tuple.of(job, owner.attempt()), offset)));
  }
}
