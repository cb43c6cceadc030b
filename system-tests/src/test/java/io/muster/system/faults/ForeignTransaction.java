package io.muster.system.faults;

import java.util.Map;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** A transaction of another application, which stays open until it is closed. */
public final class ForeignTransaction implements AutoCloseable {
  private final KafkaProducer<byte[], byte[]> producer;

  public ForeignTransaction(String brokers, String id, TopicPartition partition) {
    Map<String, Object> settings =
        Map.of(
            "bootstrap.servers",
            brokers,
            "transactional.id",
            id,
            "transaction.timeout.ms",
            600_000);
    producer = new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer());
    producer.initTransactions();
    producer.beginTransaction();
    var unused =
        producer.send(
            new ProducerRecord<>(
                partition.topic(), partition.partition(), new byte[1], new byte[1]));
    producer.flush();
  }

  @Override
  public void close() {
    try (producer) {
      producer.abortTransaction();
    }
  }
}
