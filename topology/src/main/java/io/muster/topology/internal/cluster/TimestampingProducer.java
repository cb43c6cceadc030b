package io.muster.topology.internal.cluster;

import java.util.Map;
import java.util.concurrent.Future;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;

/** A producer that replaces any timestamp which its topic might refuse. */
public class TimestampingProducer extends KafkaProducer<byte[], byte[]> {
  private final RecordTimestamps timestamps;

  public TimestampingProducer(Map<String, Object> config, RecordTimestamps timestamps) {
    super(config, new ByteArraySerializer(), new ByteArraySerializer());
    this.timestamps = timestamps;
  }

  @Override
  public Future<RecordMetadata> send(
      ProducerRecord<byte[], byte[]> record, @Nullable Callback callback) {
    String topic = record.topic();
    return super.send(
        dated(record),
        (written, failure) -> {
          if (failure != null) timestamps.failed(topic, failure);
          if (callback != null) callback.onCompletion(written, failure);
        });
  }

  private ProducerRecord<byte[], byte[]> dated(ProducerRecord<byte[], byte[]> record) {
    Long wantedMs = record.timestamp();
    long timeMs =
        wantedMs == null ? timestamps.nowMs() : timestamps.choose(record.topic(), wantedMs);
    if (wantedMs != null && wantedMs == timeMs) return record;
    return new ProducerRecord<>(
        record.topic(), record.partition(), timeMs, record.key(), record.value(), record.headers());
  }
}
