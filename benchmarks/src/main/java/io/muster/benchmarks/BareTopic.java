package io.muster.benchmarks;

import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;

/** One producer and one consumer: the least that anything on Kafka can take. */
class BareTopic extends KafkaLimit {
  private final KafkaConsumer<byte[], byte[]> consumer;

  BareTopic(Broker broker, String topic) throws ExecutionException, InterruptedException {
    this(broker, topic, topic, "one partition");
  }

  /** Writes to one topic and reads another, for a subclass that carries records across. */
  BareTopic(Broker broker, String written, String read, String settings)
      throws ExecutionException, InterruptedException {
    super(broker, written, settings);
    if (!read.equals(written)) broker.createTopic(read);
    consumer = broker.consumer();
    consumer.assign(List.of(new TopicPartition(read, 0)));
    consumer.seekToBeginning(List.of());
  }

  @Override
  public String name() {
    return "Kafka produce to consume";
  }

  @Override
  final int poll(Consumer<byte[]> handler) {
    ConsumerRecords<byte[], byte[]> records = consumer.poll(POLL);
    records.forEach(record -> handler.accept(record.value()));
    return records.count();
  }

  @Override
  public void close() {
    consumer.close();
    super.close();
  }
}
