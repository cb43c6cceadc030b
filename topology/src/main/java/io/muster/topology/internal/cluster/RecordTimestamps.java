package io.muster.topology.internal.cluster;

import io.muster.ops.internal.concurrent.Daemons;
import io.muster.topology.internal.config.Settings;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.common.config.ConfigResource;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the timestamps of an instance's records within what its topics take. One refused record
 * aborts the transaction of every group on its stream thread.
 *
 * <p>The broker's clock is taken to be this machine's, until a refusal says otherwise.
 */
public final class RecordTimestamps implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(RecordTimestamps.class);
  private static final long REREAD_S = 60;
  private static final long AGREEMENT_MS = 1_000;

  /**
   * A broker's refusal: the timestamp, and the earliest and the latest that it would have taken.
   */
  private static final Pattern REFUSAL =
      Pattern.compile("Timestamp (\\d{1,18}) .* within \\[(-?\\d{1,19}), (-?\\d{1,19})]");

  private final ScheduledExecutorService thread = Daemons.timer("timestamps");
  private final Map<String, TimestampRange> ranges = new ConcurrentHashMap<>();
  private final AtomicBoolean learning = new AtomicBoolean();
  private final Cluster cluster;
  private final List<ConfigResource> topics;
  private volatile long brokerAheadMs;

  @SuppressWarnings("FutureReturnValueIgnored") // The task logs its own failures.
  public RecordTimestamps(Cluster cluster, Settings settings) {
    this.cluster = cluster;
    this.topics =
        TopicSpec.all(settings).stream()
            .map(spec -> new ConfigResource(ConfigResource.Type.TOPIC, spec.name()))
            .toList();
    readRanges();
    thread.scheduleWithFixedDelay(this::readRanges, REREAD_S, REREAD_S, TimeUnit.SECONDS);
  }

  /** Takes in the time at which the broker appended an op that has just been fetched. */
  public void appended(long appendTimeMs) {
    if (brokerAheadMs != 0 && Math.abs(appendTimeMs - System.currentTimeMillis()) < AGREEMENT_MS) {
      brokerAheadMs = 0;
    }
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }

  long nowMs() {
    return System.currentTimeMillis() + brokerAheadMs;
  }

  long choose(String topic, long wantedMs) {
    return rangeOf(topic).choose(wantedMs, nowMs());
  }

  /** If a record failed for its timestamp, finds the limits and the clock for the next try. */
  void failed(String topic, Exception failure) {
    // The class of the exception depends on how many records of the batch were at fault.
    Matcher refusal = REFUSAL.matcher(String.valueOf(failure.getMessage()));
    if (!refusal.find() || !learning.compareAndSet(false, true)) return;
    long localMs = System.currentTimeMillis();
    try {
      thread.execute(() -> learn(topic, refusal, localMs));
    } catch (RejectedExecutionException ignored) {
      // The instance is closing.
    }
  }

  private void learn(String topic, Matcher refusal, long localMs) {
    try {
      readRanges();
      long earliestMs = Long.parseLong(refusal.group(2));
      boolean tooEarly = Long.parseLong(refusal.group(1)) < earliestMs;
      long limitMs = tooEarly ? rangeOf(topic).beforeMs() : rangeOf(topic).afterMs();
      // A limit that is longer than all time is not the one that the broker went by.
      if (limitMs > localMs) return;
      long brokerMs = tooEarly ? earliestMs + limitMs : Long.parseLong(refusal.group(3)) - limitMs;
      brokerAheadMs = brokerMs - localMs;
      LOG.warn(
          "Topic {} refused a timestamp; the broker's clock is {} ms ahead of this machine's",
          topic,
          brokerMs - localMs);
    } finally {
      learning.set(false);
    }
  }

  private TimestampRange rangeOf(String topic) {
    return ranges.getOrDefault(topic, TimestampRange.NARROW);
  }

  private void readRanges() {
    for (var described : cluster.admin().describeConfigs(topics).values().entrySet()) {
      String topic = described.getKey().name();
      try {
        ranges.put(topic, TimestampRange.of(cluster.get(described.getValue())));
      } catch (ClusterException e) {
        LOG.debug("Could not read the settings of topic {}: {}", topic, e.getMessage());
      }
    }
  }
}
