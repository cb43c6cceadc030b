package io.muster.topology.internal.cluster;

import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The doctor's look at each of Muster's topics. */
final class TopicCheck {
  private final Cluster cluster;
  private final Settings settings;
  private final TopicCreation creation;
  private final SettingAdvice advice;

  TopicCheck(Cluster cluster, Settings settings) {
    this.cluster = cluster;
    this.settings = settings;
    this.creation = new TopicCreation(cluster, settings);
    this.advice = SettingAdvice.triedOn(cluster);
  }

  /** Returns what is wrong beside the topic's own settings. None of it stops a start. */
  static List<Finding> surroundings(FoundTopic topic, Settings settings, SettingAdvice advice) {
    int replication = settings.count(Setting.TOPIC_REPLICATION);
    List<Finding> findings =
        new ArrayList<>(ReplicaCheck.examine(topic, replication, replication, advice));
    findings.addAll(AccessCheck.topic(topic, !topic.name().equals(settings.topics().rejected())));
    return findings;
  }

  List<Finding> examine(TopicSpec spec) {
    Optional<FoundTopic> topic = cluster.find(spec.name());
    if (topic.isEmpty()) {
      Finding missing = Finding.ok(spec.name(), "missing; the service can create it");
      return List.of(creation.plan(spec).warning().orElse(missing));
    }
    int partitions = settings.count(Setting.TOPIC_PARTITIONS);
    List<Finding> findings = new ArrayList<>(spec.compare(topic.get(), partitions, advice));
    findings.addAll(surroundings(topic.get(), settings, advice));
    if (!findings.isEmpty()) return findings;
    return List.of(Finding.ok(spec.name(), partitions + " partitions, set up correctly"));
  }

  /** The topic that marks the rules on offer holds nothing, so too few replicas lose nothing. */
  List<Finding> examineMarker(String name) {
    int replication = settings.count(Setting.TOPIC_REPLICATION);
    return cluster.find(name).stream()
        .flatMap(topic -> ReplicaCheck.count(topic, replication, replication).stream())
        .map(Finding::softened)
        .toList();
  }
}
