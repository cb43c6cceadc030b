package io.muster.client.internal.restore;

import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.snapshot.Backup;
import io.muster.client.MusterException;
import io.muster.client.UnavailableException;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.kafka.Framing;
import io.muster.ops.internal.kafka.Partitions;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.ops.internal.statement.RestoreRecord;
import io.muster.proto.Checkpoint;
import io.muster.proto.Event;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.proto.RestoreStep;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;

/** Writes one run's steps to the ops topic, and reads the pipeline's answer on the events topic. */
public final class RestoreRun implements AutoCloseable {
  private static final Duration POLL = Duration.ofMillis(200);
  private static final Duration CONNECT = Duration.ofSeconds(15);

  private final String runId = RestoreRecord.newRunId(System.currentTimeMillis());
  private final AtomicReference<@Nullable Exception> failure = new AtomicReference<>();
  private final KafkaConsumer<byte[], byte[]> consumer;
  private final KafkaProducer<byte[], byte[]> producer;
  private final SigningKey serviceKey;
  private final String opsTopic;
  private final byte[] key;
  private boolean opened;

  /** The pipeline has refused this group, which says nothing about the others. */
  public static final class RefusedException extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final Reason reason;

    RefusedException(Receipt receipt) {
      super(receipt.getDetail());
      this.reason = receipt.getReason();
    }

    public Reason reason() {
      return reason;
    }
  }

  /** Throws {@link UnavailableException} if no broker answers. */
  public RestoreRun(
      Map<String, String> kafka, Topics topics, SigningKey serviceKey, String groupId) {
    this.serviceKey = serviceKey;
    this.opsTopic = topics.ops();
    this.key = Topics.key(groupId);
    Map<String, Object> reading = new HashMap<>(kafka);
    reading.put(ConsumerConfig.ISOLATION_LEVEL_CONFIG, "read_committed");
    reading.put(ConsumerConfig.ALLOW_AUTO_CREATE_TOPICS_CONFIG, "false");
    consumer =
        new KafkaConsumer<>(reading, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    try {
      listen(topics.events(), kafka.getOrDefault(ConsumerConfig.BOOTSTRAP_SERVERS_CONFIG, ""));
      producer =
          new KafkaProducer<>(
              new HashMap<>(kafka), new ByteArraySerializer(), new ByteArraySerializer());
    } catch (RuntimeException e) {
      consumer.close();
      throw e;
    }
  }

  /** Sends a backup up to its verified end, and waits until the group is open. */
  public void restore(Backup backup, Checkpoint end, Duration silence)
      throws IOException, BadLogException {
    backup.steps(Checkpoints.sign(serviceKey, end), end.getSequence(), this::send);
    awaitOpening(silence);
  }

  private void send(RestoreStep.Builder step) {
    step.setRunId(runId).setSignedAtMs(System.currentTimeMillis());
    ProducerRecord<byte[], byte[]> record =
        new ProducerRecord<>(opsTopic, key, RestoreRecord.sign(serviceKey, step));
    record.headers().add(RestoreRecord.HEADER, new byte[0]);
    var unused = producer.send(record, (written, error) -> failure.compareAndSet(null, error));
    hear(Duration.ZERO);
  }

  /** Each event of the group restarts the time limit. */
  private void awaitOpening(Duration silence) {
    long heardNanos = System.nanoTime();
    while (!opened) {
      if (hear(POLL)) heardNanos = System.nanoTime();
      if (System.nanoTime() - heardNanos > silence.toNanos()) {
        throw new MusterException(
            "the service has not answered; check that it runs, then run this command again");
      }
    }
  }

  @Override
  public void close() {
    try (consumer) {
      producer.close(Duration.ZERO);
    }
  }

  private void listen(String topic, String brokers) {
    int partitions;
    try {
      partitions = consumer.partitionsFor(topic, CONNECT).size();
    } catch (RetriableException e) {
      throw new UnavailableException("no broker answers at " + brokers, e);
    }
    if (partitions == 0) {
      throw new MusterException(
          "there is no topic " + topic + "; start 'muster serve' on the new cluster first");
    }
    TopicPartition partition = new TopicPartition(topic, Partitions.ofKey(key, partitions));
    consumer.assign(List.of(partition));
    consumer.seekToEnd(List.of(partition));
    consumer.position(partition);
  }

  /** Returns whether any event of the group came. */
  private boolean hear(Duration wait) {
    Exception error = failure.get();
    if (error != null) {
      throw new MusterException(
          "Kafka did not take a step: " + error.getMessage() + "; run this command again");
    }
    boolean heard = false;
    for (ConsumerRecord<byte[], byte[]> record : consumer.poll(wait)) {
      if (!Arrays.equals(record.key(), key) || record.value() == null) continue;
      heard = true;
      Event event = parse(record.value());
      if (!event.getOpId().equals(runId) || !event.getAuthor().equals(serviceKey.did())) continue;
      if (event.getReceiptsCount() > 0) {
        throw new RefusedException(event.getReceipts(0));
      }
      opened = true;
    }
    return heard;
  }

  private static Event parse(byte[] value) {
    try {
      return Framing.parse(Event.parser(), value);
    } catch (InvalidProtocolBufferException e) {
      return Event.getDefaultInstance();
    }
  }
}
