package io.muster.client.internal.transport;

import io.muster.client.MusterException;
import io.muster.client.internal.Futures;
import io.muster.ops.internal.broker.BrokerReleases;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeClusterOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.UnsupportedVersionException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** Makes Kafka clients from a user's properties, overriding those that the guarantees rest on. */
final class KafkaCluster {
  /** How long one call to a broker may take before it counts as an outage. */
  static final Duration CALL_LIMIT = Duration.ofSeconds(10);

  /** Kafka checks these against each other, so a user who sets one keeps the others' defaults. */
  private static final List<String> TIMINGS =
      List.of(
          ProducerConfig.LINGER_MS_CONFIG,
          ProducerConfig.REQUEST_TIMEOUT_MS_CONFIG,
          ProducerConfig.DELIVERY_TIMEOUT_MS_CONFIG);

  private final String brokers;
  private final Map<String, Object> chosen;

  KafkaCluster(String urls, Map<String, Object> chosen) {
    this.brokers = urls.replaceAll("(?i)kafka://|\\s|/+(?=,|$)", "");
    this.chosen = chosen;
    for (String broker : brokers.split(",", -1)) {
      if (!broker.matches("[^/@]+:\\d{1,5}")) {
        throw new IllegalArgumentException(
            "a Kafka URL is kafka://HOST:PORT, with any further brokers after commas");
      }
    }
  }

  /** Returns whether the user named a serializer, which is then handed each SignedOp. */
  boolean hasSerializer() {
    return chosen.containsKey(ProducerConfig.VALUE_SERIALIZER_CLASS_CONFIG);
  }

  KafkaProducer<byte[], Object> producer() {
    Map<String, Object> config = config();
    config.putIfAbsent(ProducerConfig.VALUE_SERIALIZER_CLASS_CONFIG, ByteArraySerializer.class);
    config.putIfAbsent(ProducerConfig.LINGER_MS_CONFIG, 0);
    config.putIfAbsent(ProducerConfig.MAX_BLOCK_MS_CONFIG, CALL_LIMIT.toMillis());
    if (TIMINGS.stream().noneMatch(chosen::containsKey)) {
      // Kafka's own two minutes would outlast the connection's time-out.
      config.put(ProducerConfig.REQUEST_TIMEOUT_MS_CONFIG, (int) CALL_LIMIT.toMillis());
      config.put(ProducerConfig.DELIVERY_TIMEOUT_MS_CONFIG, (int) CALL_LIMIT.toMillis());
    }
    config.put(ProducerConfig.KEY_SERIALIZER_CLASS_CONFIG, ByteArraySerializer.class);
    config.put(ProducerConfig.ACKS_CONFIG, "all");
    config.put(ProducerConfig.ENABLE_IDEMPOTENCE_CONFIG, true);
    config.remove(ProducerConfig.TRANSACTIONAL_ID_CONFIG);
    return new KafkaProducer<>(config);
  }

  KafkaConsumer<byte[], byte[]> consumer(Map<String, Object> overrides) {
    Map<String, Object> config = config();
    config.putAll(overrides);
    config.put(ConsumerConfig.ISOLATION_LEVEL_CONFIG, "read_committed");
    config.put(ConsumerConfig.ENABLE_AUTO_COMMIT_CONFIG, false);
    config.put(ConsumerConfig.ALLOW_AUTO_CREATE_TOPICS_CONFIG, false);
    config.put(ConsumerConfig.AUTO_OFFSET_RESET_CONFIG, "none");
    config.remove(ConsumerConfig.GROUP_ID_CONFIG);
    return new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer());
  }

  /** Returns how many partitions one of the service's topics has. It never creates the topic. */
  int partitions(Consumer<byte[], byte[]> consumer, String topic) {
    int count = consumer.partitionsFor(topic, CALL_LIMIT).size();
    if (count > 0) return count;
    refuseOldBrokers();
    throw new MusterException(
        "Kafka at %s has no topic %s; start the service, or check the topic prefix"
            .formatted(brokers, topic));
  }

  RuntimeException failure(Throwable error) {
    if (error instanceof RetriableException) {
      return new Outage(
          "cannot reach Kafka at " + brokers + "; check the address, and that a broker is running",
          error);
    }
    if (error instanceof UnsupportedVersionException) {
      return new MusterException(
          "Kafka at %s is too old (%s), and %s; upgrade it"
              .formatted(brokers, error.getMessage(), BrokerReleases.NEEDED),
          error);
    }
    Throwable cause = error.getCause();
    if (cause != null && (error instanceof ExecutionException || cause instanceof KafkaException)) {
      return failure(cause);
    }
    return new MusterException(
        "Kafka at %s cannot be used (%s); check the Kafka properties and the topic ACLs"
            .formatted(brokers, error.getMessage()),
        error);
  }

  /** A client needs no new broker. But on an old one, starting the service would be no use. */
  private void refuseOldBrokers() {
    DescribeClusterOptions briefly =
        new DescribeClusterOptions().timeoutMs((int) CALL_LIMIT.toMillis());
    try (Admin admin = Admin.create(config())) {
      Optional<String> old =
          BrokerReleases.tooOld(admin, admin.describeCluster(briefly).nodes().get());
      if (old.isPresent()) {
        throw new MusterException("at " + brokers + ", " + old.get() + "; upgrade the brokers");
      }
    } catch (ExecutionException | KafkaException expected) {
      // The missing topic is then all that can be said.
    } catch (InterruptedException e) {
      throw Futures.interrupted(e);
    }
  }

  private Map<String, Object> config() {
    Map<String, Object> config = new HashMap<>(chosen);
    config.put(ProducerConfig.BOOTSTRAP_SERVERS_CONFIG, brokers);
    config.putIfAbsent(ProducerConfig.ENABLE_METRICS_PUSH_CONFIG, false);
    return config;
  }
}
