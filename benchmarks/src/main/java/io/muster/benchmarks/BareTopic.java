package io.muster.benchmarks;

import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;

/** One producer, one topic and one consumer: the least that anything on Kafka can take. */
final class BareTopic extends KafkaLimit {
  private static final String TOPIC = "bare";

  private final KafkaConsumer<byte[], byte[]> consumer;

  BareTopic(Broker broker) throws ExecutionException, InterruptedException {
    super(broker, TOPIC);
    consumer = broker.consumer();
    consumer.assign(List.of(new TopicPartition(TOPIC, 0)));
    consumer.seekToBeginning(List.of());
  }

  @Override
  public String name() {
    return "Kafka produce to consume";
  }

  @Override
  int poll(Consumer<byte[]> handler) {
    return pollOnce(consumer, handler);
  }

  @Override
  public void close() {
    consumer.close();
    super.close();
  }
}
