package io.muster.topology.internal;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.processor.StateRestoreListener;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Follows and logs the rebuilding of stores from Kafka. */
public final class RestoreProgress implements StateRestoreListener {
  private static final Logger LOG = LoggerFactory.getLogger(RestoreProgress.class);
  private static final long LOG_EVERY_NANOS = TimeUnit.SECONDS.toNanos(5);

  private record Span(long start, long reached, long end) {}

  private final Map<TopicPartition, Span> running = new HashMap<>();
  private long loggedNanos = System.nanoTime();
  private long movedNanos;

  /** Returns how many offsets of the changelogs are still to be read. */
  public synchronized long remaining() {
    return running.values().stream().mapToLong(it -> Math.max(0, it.end() - it.reached())).sum();
  }

  /** Describes the restoration under way, if there is one. */
  public synchronized Optional<String> progress() {
    long remaining = remaining();
    if (remaining == 0) return Optional.empty();
    long total = running.values().stream().mapToLong(it -> it.end() - it.start()).sum();
    return Optional.of(
        "restoring %d stores: %d of %d records left".formatted(running.size(), remaining, total));
  }

  synchronized Set<Integer> partitions() {
    return running.keySet().stream().map(TopicPartition::partition).collect(Collectors.toSet());
  }

  /** Returns whether a restoration is under way, and has read nothing for some time. */
  synchronized boolean hasStalled(Duration time) {
    return !running.isEmpty() && System.nanoTime() - movedNanos >= time.toNanos();
  }

  @Override
  public synchronized void onRestoreStart(TopicPartition log, String store, long start, long end) {
    if (end <= start) return;
    movedNanos = System.nanoTime();
    running.put(log, new Span(start, start, end));
    LOG.info("Restoring {} from offset {} to {}", log, start, end);
  }

  @Override
  public synchronized void onBatchRestored(TopicPartition log, String store, long at, long count) {
    movedNanos = System.nanoTime();
    running.computeIfPresent(log, (same, span) -> new Span(span.start(), at, span.end()));
    if (System.nanoTime() - loggedNanos < LOG_EVERY_NANOS) return;
    loggedNanos = System.nanoTime();
    progress().ifPresent(progress -> LOG.info("Still {}", progress));
  }

  @Override
  public synchronized void onRestoreEnd(TopicPartition log, String store, long total) {
    if (running.remove(log) != null) LOG.info("Restored {}: {} records", log, total);
  }

  @Override
  public synchronized void onRestoreSuspended(TopicPartition log, String store, long total) {
    running.remove(log);
  }
}
