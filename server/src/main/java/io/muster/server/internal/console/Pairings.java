package io.muster.server.internal.console;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.muster.proto.Pairing;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Where a command and a browser leave word for each other. The service only passes it on, and keeps
 * it in memory: both repeat themselves, so a pairing that is lost comes back.
 */
final class Pairings {
  static final long FORGOTTEN_AFTER_MS = 10_000;
  static final int MOST_PER_ACCOUNT = 8;
  private static final int MOST_ACCOUNTS = 256;

  private record Kept(Pairing pairing, long heardMs) {}

  /** Each account's pairings, with the one whose command spoke longest ago first. */
  private final Cache<String, Map<String, Kept>> accounts =
      Caffeine.newBuilder()
          .maximumSize(MOST_ACCOUNTS)
          .expireAfterAccess(Duration.ofMinutes(1))
          .executor(Runnable::run)
          .build();

  /** Adds one side's part, and returns the whole. That is empty if no command waits. */
  synchronized Pairing exchange(String account, String name, Pairing part, long nowMs) {
    Map<String, Kept> all =
        part.getWaiting()
            ? accounts.get(account, absent -> new LinkedHashMap<>())
            : accounts.getIfPresent(account);
    if (all == null) return Pairing.getDefaultInstance();
    all.values().removeIf(each -> nowMs - each.heardMs() > FORGOTTEN_AFTER_MS);
    Kept kept = all.get(name);
    if (part.getWaiting()) {
      // Once the command has chosen a key, its word replaces whatever is here.
      Pairing whole = kept == null || !part.getKey().isEmpty() ? part : kept.pairing();
      all.remove(name);
      all.put(name, new Kept(whole, nowMs));
      if (all.size() > MOST_PER_ACCOUNT) all.remove(all.keySet().iterator().next());
      return whole;
    }
    if (kept == null) return Pairing.getDefaultInstance();
    if (!kept.pairing().getKey().isEmpty()) return kept.pairing();
    Pairing whole =
        Pairing.newBuilder()
            .setWaiting(true)
            .setKey(part.getKey())
            .setProof(part.getProof())
            .build();
    all.put(name, new Kept(whole, kept.heardMs()));
    return whole;
  }
}
