package io.muster.topology.internal.cluster;

import io.muster.ops.internal.kafka.Topics;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.topology.internal.config.Settings;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsOptions;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.GroupIdNotFoundException;

/**
 * Whether the topics still hold what the service has put there. Each may be set up correctly, and
 * yet have been trimmed, given more partitions, or deleted and made again.
 */
final class LossCheck {
  private static final int ANSWER_MS = 10_000;
  private static final String RESTORE =
      "bring the groups back under a new topic.prefix with: muster restore";

  private final Cluster cluster;
  private final Settings settings;
  private final Topics topics;

  LossCheck(Cluster cluster, Settings settings) {
    this.cluster = cluster;
    this.settings = settings;
    this.topics = settings.topics();
  }

  /** Compares where the service stands in the ops topic with what that still holds. */
  List<Finding> unreadOps() {
    // In this order, a service that runs meanwhile cannot seem to be outside the range.
    Map<TopicPartition, Long> starts = offsets(topics.ops(), OffsetSpec.earliest());
    if (starts.isEmpty()) return List.of();
    Map<TopicPartition, OffsetAndMetadata> committed = committed();
    Map<TopicPartition, Long> ends = offsets(topics.ops(), OffsetSpec.latest());
    List<Finding> findings = new ArrayList<>();
    boolean unknown = false;
    for (TopicPartition partition : starts.keySet()) {
      long start = starts.getOrDefault(partition, 0L);
      OffsetAndMetadata at = committed.get(partition);
      if (at == null) {
        unknown |= start > 0;
      } else if (at.offset() < start || at.offset() > ends.getOrDefault(partition, 0L)) {
        findings.add(
            LostOpsException.finding(settings.applicationId(), partition, at.offset(), start));
      }
    }
    if (unknown) {
      findings.add(
          Finding.warning(
              topics.ops(),
              "it has been trimmed and Kafka has forgotten the service's offsets, so ops that came"
                  + " while the service was away may be gone",
              "keep outages shorter than the brokers' offsets.retention.minutes"));
    }
    return findings;
  }

  /** The oldest events tell where their groups belong, and which other topics were written to. */
  List<Finding> history() {
    String changelog = settings.changelogTopic();
    Map<TopicPartition, Long> ends = offsets(topics.events(), OffsetSpec.latest());
    if (ends.values().stream().allMatch(end -> end == 0)) {
      boolean hasRun =
          offsets(changelog, OffsetSpec.latest()).values().stream().anyMatch(it -> it > 0);
      if (!hasRun) return List.of();
      String fix = "the audit sink's files are all that is left of the groups' past";
      return List.of(
          Finding.warning(topics.events(), "it has been deleted since the service ran", fix));
    }
    EventSample sample = EventSample.of(settings, ends);
    Optional<String> misplaced = sample.misplacedGroup();
    if (misplaced.isPresent()) {
      String detail =
          "partitions have been added, so that group %s would be looked for on the wrong one";
      return List.of(Finding.problem(topics.events(), detail.formatted(misplaced.get()), RESTORE));
    }
    List<Finding> findings = new ArrayList<>();
    if (isEmptied(changelog, sample, event -> true)) {
      findings.add(Finding.problem(changelog, deleted("the groups' state"), RESTORE));
    }
    if (isEmptied(topics.ops(), sample, event -> true)) {
      String fix = "have clients send again whatever had no receipt";
      findings.add(Finding.warning(topics.ops(), deleted("any op that was waiting"), fix));
    }
    String rows = "listings lack them until they change, or " + RESTORE;
    if (isEmptied(topics.roster(), sample, changes(Change::hasJob))) {
      findings.add(Finding.warning(topics.roster(), deleted("the jobs' rows"), rows));
    }
    if (isEmptied(topics.groups(), sample, changes(Change::hasGroupRow))) {
      findings.add(Finding.warning(topics.groups(), deleted("the groups' rows"), rows));
    }
    return findings;
  }

  private static String deleted(String contents) {
    return "it has been deleted since the service ran, and with it " + contents;
  }

  private static Predicate<Event> changes(Predicate<Change> sort) {
    return event -> event.getChangesList().stream().anyMatch(sort);
  }

  /** Returns whether a partition has never had a record, though an entry there has written one. */
  private boolean isEmptied(String topic, EventSample sample, Predicate<Event> writes) {
    Map<TopicPartition, Long> ends = offsets(topic, OffsetSpec.latest());
    return sample.partitionsWith(writes).stream()
        .anyMatch(number -> ends.getOrDefault(new TopicPartition(topic, number), 0L) == 0);
  }

  /** Returns none for a topic that is missing. */
  private Map<TopicPartition, Long> offsets(String topic, OffsetSpec which) {
    Map<TopicPartition, OffsetSpec> asked = new HashMap<>();
    cluster.describe(topic).stream()
        .flatMap(found -> found.partitions().stream())
        .forEach(it -> asked.put(new TopicPartition(topic, it.partition()), which));
    Map<TopicPartition, Long> offsets =
        new TreeMap<>(Comparator.comparingInt(TopicPartition::partition));
    if (asked.isEmpty()) return offsets;
    cluster
        .get(
            cluster.admin().listOffsets(asked, new ListOffsetsOptions().timeoutMs(ANSWER_MS)).all())
        .forEach((partition, found) -> offsets.put(partition, found.offset()));
    return offsets;
  }

  private Map<TopicPartition, OffsetAndMetadata> committed() {
    var briefly = new ListConsumerGroupOffsetsOptions().timeoutMs(ANSWER_MS);
    try {
      return cluster.get(
          cluster
              .admin()
              .listConsumerGroupOffsets(settings.applicationId(), briefly)
              .partitionsToOffsetAndMetadata());
    } catch (ClusterException e) {
      if (e.getCause() instanceof GroupIdNotFoundException) return Map.of();
      throw e;
    }
  }
}
