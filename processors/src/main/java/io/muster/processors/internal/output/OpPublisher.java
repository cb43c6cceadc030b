package io.muster.processors.internal.output;

import io.muster.ops.internal.kafka.Partitions;
import io.muster.ops.internal.kafka.RecordFramer;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.statement.VerifiedLogBatch;
import io.muster.processors.internal.Installation;
import io.muster.proto.SignedOp;
import java.time.Duration;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;

/** Writes ops to the ops topic with a plain producer, outside any transaction. */
public final class OpPublisher implements AutoCloseable {
  private static final Duration CLOSE_WAIT = Duration.ofSeconds(2);

  private final KafkaProducer<byte[], byte[]> producer;
  private final String topic;
  private final int partitions;
  private final RecordFramer framer;

  public OpPublisher(Map<String, Object> settings, Installation installation, RecordFramer framer) {
    this.producer =
        new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer());
    this.topic = installation.topics().ops();
    this.partitions = installation.partitions();
    this.framer = framer;
  }

  /** Sends an op. {@code done} gets null once Kafka has it, or else the failure. */
  public void publish(VerifiedOp op, Consumer<@Nullable Exception> done) {
    publish(op, Hearing.AT_COMMIT_THIS_TIME, value -> {}, done);
  }

  /** {@code leaving} is shown the record's value just before it is sent. */
  public void publish(
      VerifiedOp op,
      Hearing hearing,
      Consumer<byte[]> leaving,
      Consumer<@Nullable Exception> done) {
    ProducerRecord<byte[], byte[]> record = record(op.groupId(), op.signed());
    hearing.mark(record.headers());
    leaving.accept(record.value());
    send(record, done);
  }

  public void publish(VerifiedLogBatch batch, Consumer<@Nullable Exception> done) {
    ProducerRecord<byte[], byte[]> record = record(batch.groupId(), batch.signed());
    record.headers().add(VerifiedLogBatch.HEADER, new byte[0]);
    send(record, done);
  }

  private ProducerRecord<byte[], byte[]> record(String groupId, SignedOp signed) {
    byte[] key = Topics.key(groupId);
    byte[] value = framer.frame(topic, signed.toByteArray());
    return new ProducerRecord<>(topic, Partitions.ofKey(key, partitions), key, value);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The callback hears of the same failures.
  private void send(ProducerRecord<byte[], byte[]> record, Consumer<@Nullable Exception> done) {
    try {
      producer.send(record, (position, failure) -> done.accept(failure));
    } catch (KafkaException | IllegalStateException e) {
      done.accept(e);
    }
  }

  @Override
  public void close() {
    producer.close(CLOSE_WAIT);
  }
}
