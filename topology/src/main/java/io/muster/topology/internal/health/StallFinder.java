package io.muster.topology.internal.health;

import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.TreeMap;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsOptions;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;

/**
 * Finds stalls from Kafka alone, by comparing each look with the earlier ones. A partition stands
 * still while ops wait and its committed offset does not move, or while a transaction keeps readers
 * from its ops or its answers. How many ops wait does not matter. Not thread-safe.
 */
public final class StallFinder implements AutoCloseable {
  private static final long BRIEF_PAUSE_MS = 250;

  private final Admin admin;
  private final Settings settings;
  private final int partitions;
  private final Duration limit;
  private final List<TopicPartition> logs = new ArrayList<>();
  private final Standstills commits = new Standstills();
  private final Standstills stableOffsets = new Standstills();
  private final Map<Integer, Long> lags = new TreeMap<>();

  private final WaitingOps waitingOps;
  private final ShortReader reader;
  private final TroubleNotes notes;
  private OptionalLong firstLookNanos = OptionalLong.empty();

  public StallFinder(Admin admin, Settings settings, int partitions) {
    this.admin = admin;
    this.settings = settings;
    this.partitions = partitions;
    this.limit = Duration.ofMillis(settings.amount(Setting.STUCK_AFTER));
    this.reader = new ShortReader(settings);
    this.waitingOps = new WaitingOps(reader);
    this.notes = new TroubleNotes(admin, settings, reader);
    List<String> topics =
        new ArrayList<>(List.of(settings.topics().ops(), settings.topics().events()));
    topics.addAll(settings.stateTopics());
    for (String topic : topics) {
      for (int number = 0; number < partitions; number++)
        logs.add(new TopicPartition(topic, number));
    }
  }

  /** Looks until every partition has been seen to move, to have nothing to do, or to be stuck. */
  public ProgressReport watchBriefly() throws InterruptedException {
    while (true) {
      ProgressReport report = look(Map.of());
      long firstNanos = firstLookNanos.orElseThrow();
      if (!commits.anySince(firstNanos) && !stableOffsets.anySince(firstNanos)) return report;
      if (!report.stalls().isEmpty() || !report.transactions().isEmpty()) return report;
      Thread.sleep(BRIEF_PAUSE_MS);
    }
  }

  /** {@code own} says what keeps the caller from running partitions, and is passed on to others. */
  ProgressReport look(Map<Integer, Trouble> own) {
    long nowNanos = System.nanoTime();
    if (firstLookNanos.isEmpty()) firstLookNanos = OptionalLong.of(nowNanos);
    OffsetLookup stable = measure(nowNanos);
    Map<Integer, Duration> still = standingStill(nowNanos);

    Map<Integer, Trouble> worthTelling = new HashMap<>(own);
    worthTelling.keySet().removeIf(it -> !isSuspect(still.getOrDefault(it, Duration.ZERO)));
    // Calls that time out would put off the report of a cut connection.
    if (logs.stream().anyMatch(log -> stable.offset(log).isPresent())) notes.write(worthTelling);

    List<LingeringTransaction> open = lingering(stable, nowNanos);
    still.values().removeIf(lasted -> !isTooLong(lasted));
    Map<Integer, ProgressReport.Stall> stalls = new TreeMap<>();
    if (!still.isEmpty()) {
      Diagnosis diagnosis = new Diagnosis(admin, settings, () -> notesAnd(own));
      still.forEach(
          (number, lasted) -> {
            List<LingeringTransaction> its =
                open.stream().filter(it -> it.partition().partition() == number).toList();
            stalls.put(number, new ProgressReport.Stall(lasted, diagnosis.of(number, its)));
          });
    }
    return new ProgressReport(new TreeMap<>(lags), stalls, open);
  }

  @Override
  public void close() {
    notes.close();
    reader.close();
  }

  /** Notes where each partition stands, and returns the last stable offsets. */
  private OffsetLookup measure(long nowNanos) {
    CallDeadline deadline = new CallDeadline();
    OffsetLookup ends = OffsetLookup.ofEnds(admin, logs);
    OffsetLookup stable =
        new OffsetLookup(admin, logs, OffsetSpec.latest(), IsolationLevel.READ_COMMITTED);
    ListConsumerGroupOffsetsOptions briefly =
        new ListConsumerGroupOffsetsOptions().timeoutMs(CallDeadline.MS);
    Optional<Map<TopicPartition, OffsetAndMetadata>> committed =
        deadline.answer(
            admin
                .listConsumerGroupOffsets(settings.applicationId(), briefly)
                .partitionsToOffsetAndMetadata());
    for (TopicPartition log : logs) {
      Optional<Long> end = ends.offset(log);
      Optional<Long> readable = stable.offset(log);
      boolean known = end.isPresent() && readable.isPresent();
      if (known) stableOffsets.note(log, readable.get(), end.get(), nowNanos);
      if (!log.topic().equals(settings.topics().ops())) continue;
      if (known && committed.isPresent()) {
        OffsetAndMetadata done = committed.get().get(log);
        measureOps(log, done == null ? 0 : done.offset(), readable.get(), end.get(), nowNanos);
      } else {
        commits.noteUnknown(log, nowNanos);
      }
    }
    return stable;
  }

  private void measureOps(TopicPartition ops, long done, long readable, long end, long nowNanos) {
    long next = waitingOps.from(ops, done, end);
    commits.note(ops, next, end, nowNanos);
    if (next < readable && isSuspect(commits.length(ops, nowNanos))) {
      next = waitingOps.search(ops, next, readable);
      commits.note(ops, next, end, nowNanos);
    }
    lags.put(ops.partition(), Math.max(0, end - next));
  }

  private Map<Integer, Duration> standingStill(long nowNanos) {
    Map<Integer, Duration> still = new TreeMap<>();
    for (TopicPartition log : logs) {
      // Only standbys and rebuilds read the changelog, and a rebuild that waits commits nothing.
      if (log.topic().equals(settings.changelogTopic())) continue;
      Duration lasted = longer(commits.length(log, nowNanos), stableOffsets.length(log, nowNanos));
      still.merge(log.partition(), lasted, StallFinder::longer);
    }
    return still;
  }

  private List<LingeringTransaction> lingering(OffsetLookup stable, long nowNanos) {
    List<LingeringTransaction> open = new ArrayList<>();
    CallDeadline deadline = new CallDeadline();
    for (TopicPartition log : logs) {
      Duration seen = stableOffsets.length(log, nowNanos);
      if (!isTooLong(seen)) continue;
      stable
          .offset(log)
          .ifPresent(
              offset -> open.add(LingeringTransaction.at(admin, log, offset, seen, deadline)));
    }
    return open;
  }

  private Map<Integer, Trouble> notesAnd(Map<Integer, Trouble> own) {
    Map<Integer, Trouble> all = notes.read(partitions);
    all.putAll(own);
    return all;
  }

  /** From here on a standstill is worth some reading and writing. */
  private boolean isSuspect(Duration lasted) {
    return lasted.compareTo(limit.dividedBy(3)) >= 0;
  }

  private boolean isTooLong(Duration lasted) {
    return lasted.compareTo(limit) >= 0;
  }

  private static Duration longer(Duration one, Duration other) {
    return one.compareTo(other) >= 0 ? one : other;
  }
}
