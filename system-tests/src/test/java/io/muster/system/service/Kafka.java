package io.muster.system.service;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Event;
import io.muster.proto.Receipt;
import io.muster.testkit.TestBroker;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.function.Predicate;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** Writes and reads a service's topics directly. */
final class Kafka implements AutoCloseable {
  private final Topics topics;
  private final String servers = TestBroker.shared().bootstrapServers();
  private final KafkaProducer<byte[], byte[]> producer;

  Kafka(Topics topics) {
    this.topics = topics;
    this.producer =
        new KafkaProducer<>(
            Map.of(
                "bootstrap.servers", servers, "max.request.size", 2 << 20, "batch.size", 256 << 10),
            new ByteArraySerializer(),
            new ByteArraySerializer());
  }

  static Admin admin() {
    return Admin.create(Map.of("bootstrap.servers", TestBroker.shared().bootstrapServers()));
  }

  /** Returns the time at which the log took the last of them. */
  long publish(List<VerifiedOp> ops) {
    List<ProducerRecord<byte[], byte[]>> records = new ArrayList<>();
    for (VerifiedOp op : ops) {
      records.add(
          new ProducerRecord<>(topics.ops(), Topics.key(op.groupId()), op.signed().toByteArray()));
    }
    return send(records).timestamp();
  }

  /** Writes one record to the ops topic, and returns its offset. */
  long write(int partition, byte[] key, byte[] value) {
    return send(List.of(new ProducerRecord<>(topics.ops(), partition, key, value))).offset();
  }

  void write(TopicPartition to, byte[] key, byte[] value) {
    send(List.of(new ProducerRecord<>(to.topic(), to.partition(), key, value)));
  }

  /** Reads a topic's committed records from its start, up to and with the first that matches. */
  List<ConsumerRecord<byte[], byte[]>> read(
      String topic, Predicate<ConsumerRecord<byte[], byte[]>> last) {
    Map<String, Object> settings =
        Map.of(
            "bootstrap.servers",
            servers,
            "isolation.level",
            "read_committed",
            "fetch.max.wait.ms",
            50);
    try (var consumer =
        new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      consumer.assign(
          consumer.partitionsFor(topic).stream()
              .map(it -> new TopicPartition(topic, it.partition()))
              .toList());
      consumer.seekToBeginning(List.of());
      List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
      long deadline = System.nanoTime() + Http.PATIENCE.multipliedBy(3).toNanos();
      while (System.nanoTime() - deadline < 0) {
        for (ConsumerRecord<byte[], byte[]> record : consumer.poll(Duration.ofSeconds(1))) {
          records.add(record);
          if (last.test(record)) return records;
        }
      }
      throw new AssertionError(
          "the awaited record is not among the " + records.size() + " of " + topic);
    }
  }

  /** Returns a group's receipts in log order, up to and with an op's final one. */
  List<Receipt> receiptsUntil(VerifiedOp op) {
    List<Receipt> receipts = new ArrayList<>();
    read(
        topics.events(),
        record -> {
          if (!Arrays.equals(record.key(), Topics.key(op.groupId()))) return false;
          List<Receipt> more = parse(Event.parser(), record).getReceiptsList();
          receipts.addAll(more);
          return more.stream()
              .anyMatch(
                  it -> it.getOpId().equals(op.id()) && it.getStatus() != Receipt.Status.BUFFERED);
        });
    return receipts;
  }

  Receipt receipt(VerifiedOp op) {
    return receiptsUntil(op).stream()
        .filter(it -> it.getOpId().equals(op.id()))
        .reduce((a, b) -> b)
        .orElseThrow();
  }

  static <M> M parse(Parser<M> parser, ConsumerRecord<byte[], byte[]> record) {
    try {
      return parser.parseFrom(record.value());
    } catch (InvalidProtocolBufferException e) {
      throw new AssertionError(e);
    }
  }

  @Override
  public void close() {
    producer.close();
  }

  RecordMetadata send(List<ProducerRecord<byte[], byte[]>> records) {
    var sent = records.stream().map(producer::send).toList();
    producer.flush();
    try {
      for (var each : sent) each.get();
      return sent.get(sent.size() - 1).get();
    } catch (InterruptedException | ExecutionException e) {
      throw new AssertionError(e);
    }
  }
}
