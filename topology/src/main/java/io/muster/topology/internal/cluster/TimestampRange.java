package io.muster.topology.internal.cluster;

import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;

/**
 * The timestamps that one topic takes.
 *
 * @param beforeMs how far before the broker's clock one may be
 * @param afterMs how far after it
 * @param retentionMs the age at which the topic deletes a record
 */
record TimestampRange(long beforeMs, long afterMs, long retentionMs) {
  static final long UNLIMITED = Long.MAX_VALUE;

  /** For a topic whose settings could not be read. */
  static final TimestampRange NARROW = new TimestampRange(2_000, 2_000, UNLIMITED);

  /** Room for the time that a record takes to reach the broker, and for clocks that differ. */
  private static final long MARGIN_MS = 300_000;

  /** Kafka keeps a whole segment until its latest timestamp is old. */
  private static final long FURTHEST_AHEAD_MS = 86_400_000;

  static TimestampRange of(Config config) {
    // Before Kafka 4, this older limit holds wherever one of the two newer ones is not set.
    long eitherWayMs = limit(config, "message.timestamp.difference.max.ms", UNLIMITED);
    ConfigEntry cleanup = config.get("cleanup.policy");
    boolean deletes = cleanup != null && String.valueOf(cleanup.value()).contains("delete");
    return new TimestampRange(
        limit(config, "message.timestamp.before.max.ms", eitherWayMs),
        limit(config, "message.timestamp.after.max.ms", eitherWayMs),
        deletes ? limit(config, "retention.ms", UNLIMITED) : UNLIMITED);
  }

  /** Returns the wanted time, or now if the topic might refuse that or soon delete the record. */
  long choose(long wantedMs, long nowMs) {
    boolean fits =
        nowMs - wantedMs <= Math.min(safely(beforeMs), retentionMs / 2)
            && wantedMs - nowMs <= Math.min(safely(afterMs), FURTHEST_AHEAD_MS);
    return fits ? wantedMs : nowMs;
  }

  private static long safely(long limitMs) {
    return limitMs - Math.min(limitMs / 2, MARGIN_MS);
  }

  private static long limit(Config config, String key, long fallback) {
    ConfigEntry entry = config.get(key);
    long value = entry == null || entry.value() == null ? -1 : Long.parseLong(entry.value());
    return value < 0 || value == UNLIMITED ? fallback : value;
  }
}
