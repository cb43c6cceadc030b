package io.muster.topology.internal.cluster;

import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.errors.TopicExistsException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What an instance does with its cluster before it starts. */
public final class ClusterSetup {
  private static final Logger LOG = LoggerFactory.getLogger(ClusterSetup.class);
  private static final long APPEAR_NANOS = TimeUnit.SECONDS.toNanos(30);
  private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  private final Cluster cluster;
  private final Settings settings;
  private final TopicCreation creation;

  private ClusterSetup(Cluster cluster, Settings settings) {
    this.cluster = cluster;
    this.settings = settings;
    this.creation = new TopicCreation(cluster, settings);
  }

  /** Creates the topics that are missing, or throws if a guarantee could not be kept here. */
  public static void prepare(Cluster cluster, Settings settings) {
    new ClusterSetup(cluster, settings).prepare();
  }

  private void prepare() {
    BrokerCheck brokers = new BrokerCheck(cluster, settings);
    brokers.oldRelease().ifPresent(ClusterSetup::report);
    brokers.timeOuts().forEach(ClusterSetup::report);
    List<TopicSpec> all = TopicSpec.all(settings);
    List<TopicSpec> missing = new ArrayList<>();
    for (TopicSpec spec : all) {
      attempt(
          spec,
          () ->
              cluster
                  .find(spec.name())
                  .ifPresentOrElse(topic -> check(spec, topic), () -> missing.add(spec)));
    }
    if (missing.size() < all.size()) {
      LossCheck losses = new LossCheck(cluster, settings);
      reportIfKnown(losses::history);
      reportIfKnown(losses::unreadOps);
    }
    if (missing.isEmpty()) return;
    Map<String, KafkaFuture<Void>> creations =
        cluster.admin().createTopics(missing.stream().map(creation::ideal).toList()).values();
    for (TopicSpec spec : missing) {
      attempt(
          spec,
          () -> {
            create(spec, creations.get(spec.name()));
            check(spec, awaitTopic(spec.name()));
          });
    }
  }

  private void check(TopicSpec spec, FoundTopic topic) {
    spec.compare(topic, settings.count(Setting.TOPIC_PARTITIONS), SettingAdvice.COMMAND)
        .forEach(ClusterSetup::report);
    TopicCheck.surroundings(topic, settings, SettingAdvice.COMMAND)
        .forEach(finding -> report(finding.softened()));
  }

  private void create(TopicSpec spec, @Nullable KafkaFuture<Void> firstTry) {
    try {
      if (isAllowed(firstTry)) return;
      TopicCreation.Plan plan = creation.plan(spec);
      cluster.get(cluster.admin().createTopics(List.of(plan.topic())).all());
      plan.warning().ifPresent(ClusterSetup::report);
    } catch (ClusterException e) {
      // Instances that start together race to create the topics.
      if (!(e.getCause() instanceof TopicExistsException)) throw e;
    }
  }

  private boolean isAllowed(@Nullable KafkaFuture<Void> creating) {
    try {
      cluster.get(creating);
      return true;
    } catch (ClusterException e) {
      if (e.policyReason().isEmpty()) throw e;
      return false;
    }
  }

  /** Brokers learn of a new topic a moment after the controller has made it. */
  private FoundTopic awaitTopic(String name) {
    long startNanos = System.nanoTime();
    Optional<FoundTopic> topic = cluster.find(name);
    while (topic.isEmpty()) {
      if (System.nanoTime() - startNanos > APPEAR_NANOS) {
        throw new ClusterException(
            "topic " + name + " was created but has not appeared; check the brokers", null);
      }
      LockSupport.parkNanos(RETRY_NANOS);
      topic = cluster.find(name);
    }
    return topic.get();
  }

  private static void attempt(TopicSpec spec, Runnable step) {
    try {
      step.run();
    } catch (ClusterException e) {
      if (spec.needed()) throw e;
      LOG.warn("Starting although topic {} is not in order: {}", spec.name(), e.getMessage());
    }
  }

  /** One partition that is unavailable must not keep an instance from running the others. */
  private static void reportIfKnown(Supplier<List<Finding>> check) {
    List<Finding> findings = List.of();
    try {
      findings = check.get();
    } catch (ClusterException e) {
      LOG.warn("Could not check that the topics have lost nothing: {}", e.getMessage());
    }
    findings.forEach(ClusterSetup::report);
  }

  private static void report(Finding finding) {
    if (finding.level() == Finding.Level.WARNING) LOG.warn("{}", finding.sentence());
    if (finding.level() == Finding.Level.PROBLEM) {
      throw new ClusterException(finding.sentence(), null);
    }
  }
}
