package io.muster.topology.internal.cluster;

import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConsumerGroupDescription;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.GroupState;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.GroupIdNotFoundException;
import org.apache.kafka.common.errors.InvalidReplicationFactorException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The service's administrative connection to Kafka. Its methods throw {@link ClusterException}. */
public final class Cluster implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Cluster.class);
  private static final long APPEAR_NANOS = TimeUnit.SECONDS.toNanos(30);
  private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  private final Settings settings;
  private final Admin admin;

  public Cluster(Settings settings) {
    this.settings = settings;
    KafkaSettings kafka = new KafkaSettings(settings);
    if (!BrokerProbe.anyListens(kafka.bootstrapServers(), kafka.patienceMs())) {
      throw new ClusterException(explain(new TimeoutException()), null);
    }
    try {
      this.admin = Admin.create(kafka.admin());
    } catch (KafkaException e) {
      throw new ClusterException(
          "cannot set up a Kafka client: "
              + causeWithoutSecrets(e)
              + "; check the kafka.* settings",
          null);
    }
  }

  /** Creates the topics that are missing, and refuses any needed one that is set up wrongly. */
  public void prepareTopics() {
    List<TopicSpec> missing = new ArrayList<>();
    for (TopicSpec spec : TopicSpec.all(settings)) {
      prepare(spec, () -> inspect(spec).ifPresentOrElse(Cluster::report, () -> missing.add(spec)));
    }
    if (missing.isEmpty()) return;
    int partitions = settings.count(Setting.TOPIC_PARTITIONS);
    int replication = Math.min(settings.count(Setting.TOPIC_REPLICATION), Short.MAX_VALUE);
    List<NewTopic> topics =
        missing.stream().map(it -> it.toNewTopic(partitions, replication)).toList();
    Map<String, KafkaFuture<Void>> creations = admin.createTopics(topics).values();
    for (TopicSpec spec : missing) {
      prepare(spec, () -> report(awaitCreation(spec, creations.get(spec.name()))));
    }
  }

  /** Returns the offset after the last record of a partition, committed or not. */
  public long endOffset(TopicPartition partition) {
    return get(admin.listOffsets(Map.of(partition, OffsetSpec.latest())).partitionResult(partition))
        .offset();
  }

  /** Returns whether the service has ever started under this topic prefix. */
  public boolean hasTopics() {
    return inspect(TopicSpec.all(settings).get(0)).isPresent();
  }

  /** Describes the consumer group of the stream threads, if there is one. */
  Optional<ConsumerGroupDescription> instances() {
    String group = settings.applicationId();
    try {
      ConsumerGroupDescription found =
          get(admin.describeConsumerGroups(List.of(group)).describedGroups().get(group));
      // Brokers before 4.0 describe an unknown group as dead.
      return found.groupState() == GroupState.DEAD ? Optional.empty() : Optional.of(found);
    } catch (ClusterException e) {
      if (e.getCause() instanceof GroupIdNotFoundException) return Optional.empty();
      throw e;
    }
  }

  public Admin admin() {
    return admin;
  }

  /** Compares a topic with what it should be, if it exists. */
  Optional<List<Finding>> inspect(TopicSpec spec) {
    ConfigResource resource = new ConfigResource(ConfigResource.Type.TOPIC, spec.name());
    try {
      TopicDescription topic =
          get(admin.describeTopics(List.of(spec.name())).topicNameValues().get(spec.name()));
      Config config = get(admin.describeConfigs(List.of(resource)).values().get(resource));
      return Optional.of(spec.compare(topic, config, settings.count(Setting.TOPIC_PARTITIONS)));
    } catch (ClusterException e) {
      if (e.getCause() instanceof UnknownTopicOrPartitionException) return Optional.empty();
      throw e;
    }
  }

  public <T> T get(@Nullable KafkaFuture<T> future) {
    try {
      return Objects.requireNonNull(future).get();
    } catch (ExecutionException e) {
      Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
      throw new ClusterException(explain(cause), cause);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new ClusterException("interrupted while waiting for Kafka", e);
    }
  }

  @Override
  public void close() {
    admin.close(Duration.ZERO);
  }

  private static void prepare(TopicSpec spec, Runnable step) {
    try {
      step.run();
    } catch (ClusterException e) {
      if (spec.needed()) throw e;
      LOG.warn("Starting although topic {} is not in order: {}", spec.name(), e.getMessage());
    }
  }

  private List<Finding> awaitCreation(TopicSpec spec, @Nullable KafkaFuture<Void> creation) {
    try {
      get(creation);
    } catch (ClusterException e) {
      // Instances that start together race to create the topics.
      if (!(e.getCause() instanceof TopicExistsException)) throw e;
    }
    long startNanos = System.nanoTime();
    Optional<List<Finding>> findings = inspect(spec);
    // Brokers learn of a new topic a moment after the controller has made it.
    while (findings.isEmpty()) {
      if (System.nanoTime() - startNanos > APPEAR_NANOS) {
        throw new ClusterException(
            "topic " + spec.name() + " was created but has not appeared; check the brokers", null);
      }
      LockSupport.parkNanos(RETRY_NANOS);
      findings = inspect(spec);
    }
    return findings.get();
  }

  private static void report(List<Finding> findings) {
    for (Finding finding : findings) {
      if (finding.level() == Finding.Level.WARNING) LOG.warn("Topic {}", finding.sentence());
      if (finding.level() == Finding.Level.PROBLEM) {
        throw new ClusterException("topic " + finding.sentence(), null);
      }
    }
  }

  private String explain(Throwable cause) {
    String servers = new KafkaSettings(settings).bootstrapServers();
    if (cause instanceof TimeoutException) {
      return "no answer from Kafka at "
          + servers
          + "; check that it runs, and check kafka.bootstrap.servers and kafka.security.protocol";
    }
    String said =
        "Kafka at "
            + servers
            + " said: "
            + String.valueOf(cause.getMessage()).replaceFirst("\\.$", "");
    if (cause instanceof AuthenticationException) {
      return said + "; check the kafka.sasl.* and kafka.ssl.* settings";
    }
    if (cause instanceof AuthorizationException) {
      return said + "; grant the service the ACLs in docs/security.md";
    }
    if (cause instanceof InvalidReplicationFactorException) {
      return said + "; add brokers, or lower topic.replication if losing data is acceptable";
    }
    return said;
  }

  /** The JAAS parser quotes the word that it stumbled on, which may be part of a password. */
  private static String causeWithoutSecrets(Throwable failure) {
    Throwable root = failure;
    while (root.getCause() != null) root = root.getCause();
    boolean jaas =
        Stream.of(root.getStackTrace()).anyMatch(at -> at.getClassName().endsWith(".JaasConfig"));
    return jaas ? "kafka.sasl.jaas.config is not valid JAAS" : root.toString();
  }
}
