package io.muster.checkers.internal.simulation;

import com.google.protobuf.ByteString;
import io.muster.rules.internal.Store;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Predicate;

/** Writes held over a store until they are committed, or lost in a crash. */
final class Transaction implements Store {
  private final Store committed;
  private final Map<ByteString, Optional<ByteString>> writes = new LinkedHashMap<>();

  Transaction(Store committed) {
    this.committed = committed;
  }

  @Override
  public byte[] get(byte[] key) {
    Optional<ByteString> written = writes.get(ByteString.copyFrom(key));
    return written == null ? committed.get(key) : written.map(ByteString::toByteArray).orElse(null);
  }

  @Override
  public void put(byte[] key, byte[] value) {
    writes.put(ByteString.copyFrom(key), Optional.of(ByteString.copyFrom(value)));
  }

  @Override
  public void delete(byte[] key) {
    writes.put(ByteString.copyFrom(key), Optional.empty());
  }

  void forEachPut(BiConsumer<byte[], byte[]> visitor) {
    writes.forEach(
        (key, value) -> value.ifPresent(it -> visitor.accept(key.toByteArray(), it.toByteArray())));
  }

  /** Commits the writes, but for deletions of the keys that {@code kept} picks. */
  void commit(Predicate<ByteString> kept) {
    writes.forEach(
        (key, value) -> {
          if (value.isPresent()) committed.put(key.toByteArray(), value.get().toByteArray());
          else if (!kept.test(key)) committed.delete(key.toByteArray());
        });
  }
}
