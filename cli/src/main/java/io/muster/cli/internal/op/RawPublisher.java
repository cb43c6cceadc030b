package io.muster.cli.internal.op;

import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.failure.Failures;
import io.muster.ops.GroupIds;
import io.muster.ops.internal.kafka.Framing;
import io.muster.ops.internal.kafka.Topics;
import io.muster.proto.Op;
import io.muster.proto.SignedOp;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** Writes bytes to the ops topic as they are, whether or not they are a well-formed op. */
public final class RawPublisher implements AutoCloseable {
  private final KafkaProducer<byte[], byte[]> producer;
  private final Map<String, Object> config = new HashMap<>();
  private final String brokers;
  private final Topics topics;

  public RawPublisher(String brokers, Map<String, String> kafkaProperties, Topics topics) {
    config.put("max.block.ms", "10000");
    config.put("batch.size", String.valueOf(256 << 10));
    config.put("max.request.size", String.valueOf(32 << 20));
    config.putAll(kafkaProperties);
    config.put("bootstrap.servers", brokers);
    this.brokers = brokers;
    this.topics = topics;
    try {
      producer = new KafkaProducer<>(config, new ByteArraySerializer(), new ByteArraySerializer());
    } catch (KafkaException e) {
      throw CommandException.badInput(
          "cannot use Kafka at %s: %s; check the address and the kafka.* settings"
              .formatted(brokers, Objects.requireNonNullElse(e.getCause(), e).getMessage()));
    }
  }

  /**
   * Returns once Kafka has all the records.
   *
   * @param fallbackGroupId the key of a record in which no group id can be read
   */
  public void publish(List<byte[]> records, String fallbackGroupId) {
    if (!topicExists()) throw CommandException.failed(noTopic());
    List<Future<?>> sent = new ArrayList<>();
    for (byte[] value : records) {
      byte[] key = Topics.key(groupOf(value).orElse(fallbackGroupId));
      Future<?> acknowledged = producer.send(new ProducerRecord<>(topics.ops(), key, value));
      sent.add(acknowledged);
      // With no broker each send would wait out its own time limit.
      if (acknowledged.isDone()) check(acknowledged, sent.size());
    }
    producer.flush();
    for (int i = 0; i < sent.size(); i++) check(sent.get(i), i + 1);
  }

  @Override
  public void close() {
    producer.close(Duration.ofSeconds(10));
  }

  /** A producer would have the broker create a missing topic, with settings that are all wrong. */
  private boolean topicExists() {
    Map<String, Object> reading = new HashMap<>(config);
    reading.put("allow.auto.create.topics", false);
    Duration limit = Duration.ofMillis(Long.parseLong(("" + config.get("max.block.ms")).strip()));
    try (var consumer =
        new KafkaConsumer<>(reading, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      return !consumer.partitionsFor(topics.ops(), limit).isEmpty();
    } catch (RetriableException e) {
      return false;
    } catch (KafkaException e) {
      throw CommandException.failed("Kafka refused the ops: " + Failures.describe(e));
    }
  }

  private String noTopic() {
    return "no broker at %s serves the topic %s; start 'muster dev', or check --kafka"
        .formatted(brokers, topics.ops());
  }

  private void check(Future<?> acknowledged, int number) {
    try {
      acknowledged.get();
    } catch (InterruptedException e) {
      throw new InterruptException(e);
    } catch (ExecutionException e) {
      throw CommandException.failed(
          e.getCause() instanceof RetriableException
              ? noTopic()
              : "Kafka refused op %d of the file: %s".formatted(number, Failures.describe(e)));
    }
  }

  private static Optional<String> groupOf(byte[] value) {
    try {
      int start = Framing.messageStart(value);
      SignedOp signed = SignedOp.parser().parseFrom(value, start, value.length - start);
      return Optional.of(Op.parseFrom(signed.getOp()).getGroupId()).filter(GroupIds::isValid);
    } catch (InvalidProtocolBufferException e) {
      return Optional.empty();
    }
  }
}
