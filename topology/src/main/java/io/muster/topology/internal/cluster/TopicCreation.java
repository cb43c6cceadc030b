package io.muster.topology.internal.cluster;

import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.CreateTopicsOptions;
import org.apache.kafka.clients.admin.CreateTopicsResult;
import org.apache.kafka.clients.admin.NewTopic;

/**
 * Finds the settings with which a cluster lets a topic be created. A policy's refusal is free text,
 * so dry runs tell which settings it means.
 */
final class TopicCreation {
  private static final CreateTopicsOptions DRY_RUN = new CreateTopicsOptions().validateOnly(true);

  private final Cluster cluster;
  private final int partitions;
  private final int replication;

  /** Why each was refused. Dry runs count against quotas, so the next topic does not try again. */
  private final Map<Map.Entry<String, String>, String> refused = new HashMap<>();

  /** A topic that the cluster would create, and a warning if it lacks a setting. */
  record Plan(NewTopic topic, Optional<Finding> warning) {}

  TopicCreation(Cluster cluster, Settings settings) {
    this.cluster = cluster;
    this.partitions = settings.count(Setting.TOPIC_PARTITIONS);
    this.replication = Math.min(settings.count(Setting.TOPIC_REPLICATION), Short.MAX_VALUE);
  }

  /** Returns the topic with all its settings. */
  NewTopic ideal(TopicSpec spec) {
    return topic(spec.name(), partitions, firstOfEach(spec.required(), spec.optional(replication)));
  }

  /** Throws if the cluster refuses the topic, or a setting that it cannot do without. */
  Plan plan(TopicSpec spec) {
    NewTopic topic =
        negotiate(spec.name(), partitions, spec.required(), spec.optional(replication));
    List<Map.Entry<String, String>> leftOut =
        new TreeMap<>(ideal(spec).configs())
            .entrySet().stream().filter(it -> !topic.configs().entrySet().contains(it)).toList();
    if (leftOut.isEmpty()) return new Plan(topic, Optional.empty());
    Config inherited = inherited(topic);
    for (Map.Entry<String, String> setting : leftOut) {
      String key = setting.getKey();
      if (spec.tolerates(
          key, FoundTopic.valueIn(inherited, key).orElse(topic.configs().get(key)))) {
        continue;
      }
      throw new ClusterException(
          "Kafka refuses to create topic %s with %s, which Muster needs (%s); %s"
              .formatted(
                  spec.name(),
                  setting,
                  refused.get(setting),
                  "have the cluster's operator allow it, or create the topic with it"),
          null);
    }
    String detail =
        leftOut.stream()
            .map(it -> it + " (" + refused.get(it) + ")")
            .collect(Collectors.joining(", ", "Kafka refuses ", ""));
    String fix = "the topic does without, and takes the brokers' defaults";
    return new Plan(topic, Optional.of(Finding.warning(spec.name(), detail, fix)));
  }

  /** Returns a topic of one partition that is to hold nothing. */
  NewTopic marker(String name) {
    return negotiate(name, 1, Map.of(), List.of(ReplicaCheck.inSyncSetting(replication)));
  }

  private NewTopic negotiate(
      String name, int count, Map<String, String> required, List<Map.Entry<String, String>> all) {
    List<Map.Entry<String, String>> optional =
        all.stream().filter(it -> !refused.containsKey(it)).toList();
    NewTopic hoped = topic(name, count, firstOfEach(required, optional));
    if (refusalOf(hoped).isEmpty()) return hoped;
    Map<String, String> accepted = leastAccepted(name, count, required, all);
    for (var setting : Stream.concat(required.entrySet().stream(), optional.stream()).toList()) {
      if (accepted.containsKey(setting.getKey())) continue;
      Map<String, String> more = firstOfEach(accepted, List.of(setting));
      Optional<String> refusal = refusalOf(topic(name, count, more));
      if (refusal.isPresent()) refused.put(setting, refusal.get());
      else accepted = more;
    }
    return topic(name, count, accepted);
  }

  /** A policy may also demand a setting. */
  private Map<String, String> leastAccepted(
      String name, int count, Map<String, String> required, List<Map.Entry<String, String>> all) {
    List<Map<String, String>> tries = new ArrayList<>(List.of(required, Map.of()));
    for (Map.Entry<String, String> setting : all) {
      tries.add(firstOfEach(required, List.of(setting)));
      tries.add(Map.ofEntries(setting));
    }
    String firstReason = null;
    for (Map<String, String> settings : tries) {
      Optional<String> refusal = refusalOf(topic(name, count, settings));
      if (refusal.isEmpty()) return settings;
      if (firstReason == null) firstReason = refusal.get();
    }
    throw new ClusterException(
        "Kafka refuses to create topic %s (%s); %s"
            .formatted(
                name,
                firstReason,
                "check topic.replication, topic.partitions and topic.prefix, or create the topics"
                    + " as docs/configuration.md lists them"),
        null);
  }

  private Optional<String> refusalOf(NewTopic topic) {
    try {
      cluster.get(dryRun(topic).all());
      return Optional.empty();
    } catch (ClusterException e) {
      return Optional.of(e.policyReason().orElseThrow(() -> e));
    }
  }

  /** Returns what the topic would get, with the brokers' defaults, as far as they tell. */
  private Config inherited(NewTopic topic) {
    CreateTopicsResult result = dryRun(topic);
    cluster.get(result.all());
    try {
      return cluster.get(result.config(topic.name()));
    } catch (ClusterException e) {
      return new Config(List.of());
    }
  }

  private CreateTopicsResult dryRun(NewTopic topic) {
    return cluster.admin().createTopics(List.of(topic), DRY_RUN);
  }

  private NewTopic topic(String name, int count, Map<String, String> settings) {
    return new NewTopic(name, count, (short) replication).configs(settings);
  }

  private static Map<String, String> firstOfEach(
      Map<String, String> first, List<Map.Entry<String, String>> more) {
    Map<String, String> all = new HashMap<>(first);
    more.forEach(setting -> all.putIfAbsent(setting.getKey(), setting.getValue()));
    return all;
  }
}
