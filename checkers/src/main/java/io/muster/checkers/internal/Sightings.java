package io.muster.checkers.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.ops.internal.crypto.Sha256;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/**
 * Matches what clients saw with what the log holds, whichever comes first. The log's statements are
 * kept as 64-bit hashes, so that a long run fits in memory.
 */
final class Sightings {
  private final Set<Long> logged = new HashSet<>();
  private final Map<Long, String> unconfirmed = new LinkedHashMap<>();

  void logged(String statement) {
    long hash = hash(statement);
    logged.add(hash);
    unconfirmed.remove(hash);
  }

  void seen(String statement) {
    long hash = hash(statement);
    if (!logged.contains(hash)) unconfirmed.put(hash, statement);
  }

  Collection<String> unconfirmed() {
    return unconfirmed.values();
  }

  private static long hash(String statement) {
    return ByteBuffer.wrap(Sha256.of(statement.getBytes(UTF_8))).getLong();
  }
}
