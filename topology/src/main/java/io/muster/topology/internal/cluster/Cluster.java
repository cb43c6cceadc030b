package io.muster.topology.internal.cluster;

import io.muster.ops.internal.broker.BrokerReleases;
import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Settings;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ConsumerGroupDescription;
import org.apache.kafka.clients.admin.DescribeTopicsOptions;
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
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.errors.UnsupportedVersionException;
import org.jspecify.annotations.Nullable;

/** The service's administrative connection to Kafka. Its methods throw {@link ClusterException}. */
public final class Cluster implements AutoCloseable {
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

  /** Returns the offset before which a partition has been trimmed. */
  public long startOffset(TopicPartition partition) {
    return offset(partition, OffsetSpec.earliest());
  }

  /** Returns the offset after the last record of a partition, committed or not. */
  public long endOffset(TopicPartition partition) {
    return offset(partition, OffsetSpec.latest());
  }

  /** Returns whether the service has ever started under this topic prefix. */
  public boolean hasTopics() {
    return describe(settings.topics().ops()).isPresent();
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

  Optional<TopicDescription> describe(String topic) {
    DescribeTopicsOptions withRights =
        new DescribeTopicsOptions().includeAuthorizedOperations(true);
    return ifExists(admin.describeTopics(List.of(topic), withRights).topicNameValues().get(topic));
  }

  Optional<FoundTopic> find(String topic) {
    ConfigResource resource = new ConfigResource(ConfigResource.Type.TOPIC, topic);
    return describe(topic)
        .flatMap(
            description ->
                ifExists(admin.describeConfigs(List.of(resource)).values().get(resource))
                    .map(config -> new FoundTopic(description, config)));
  }

  public <T> T get(@Nullable KafkaFuture<T> future) {
    try {
      return Objects.requireNonNull(future).get();
    } catch (ExecutionException e) {
      Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
      throw new ClusterException(explain(cause), cause);
    } catch (InterruptedException e) {
      throw ClusterException.interrupted(e);
    }
  }

  @Override
  public void close() {
    admin.close(Duration.ZERO);
  }

  private long offset(TopicPartition partition, OffsetSpec which) {
    return get(admin.listOffsets(Map.of(partition, which)).partitionResult(partition)).offset();
  }

  private <T> Optional<T> ifExists(@Nullable KafkaFuture<T> aboutTopic) {
    try {
      return Optional.of(get(aboutTopic));
    } catch (ClusterException e) {
      if (e.getCause() instanceof UnknownTopicOrPartitionException) return Optional.empty();
      throw e;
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
    if (cause instanceof UnsupportedVersionException) {
      return said + "; " + BrokerReleases.NEEDED;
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
