package io.muster.cli.internal.demo;

import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.cli.internal.failure.CommandException;
import io.muster.ops.internal.kafka.Topics;
import io.muster.proto.RejectedRecord;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Iterator;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** Reads the topic to which the pipeline moves records that are not validly signed ops. */
final class RejectedTopic {
  private RejectedTopic() {}

  static RejectedRecord awaitFirst(String brokers, Topics topics, Duration timeLimit) {
    Map<String, Object> config =
        Map.of(
            "bootstrap.servers", brokers,
            "isolation.level", "read_committed",
            "auto.offset.reset", "earliest",
            "fetch.max.wait.ms", "50");
    try (KafkaConsumer<byte[], byte[]> consumer =
        new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      consumer.assign(
          consumer.partitionsFor(topics.rejected()).stream()
              .map(partition -> new TopicPartition(partition.topic(), partition.partition()))
              .toList());
      Instant deadline = Instant.now().plus(timeLimit);
      while (Instant.now().isBefore(deadline)) {
        Iterator<ConsumerRecord<byte[], byte[]>> records = consumer.poll(timeLimit).iterator();
        if (records.hasNext()) return RejectedRecord.parseFrom(records.next().value());
      }
    } catch (InvalidProtocolBufferException e) {
      throw new UncheckedIOException(e);
    }
    throw CommandException.failed("the forged op never reached " + topics.rejected());
  }
}
