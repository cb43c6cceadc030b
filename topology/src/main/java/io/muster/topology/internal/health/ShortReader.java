package io.muster.topology.internal.health;

import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Settings;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads a few committed records. It connects at its first use, which a healthy cluster never has.
 */
final class ShortReader implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ShortReader.class);
  private static final Duration POLL = Duration.ofMillis(100);

  private final Map<String, Object> config;
  private @Nullable KafkaConsumer<byte[], byte[]> consumer;

  ShortReader(Settings settings) {
    this.config = new KafkaSettings(settings).eventReader();
    config.put("fetch.max.wait.ms", 10);
  }

  /**
   * Shows records to a visitor until it returns false or the time is up.
   *
   * @return the offset of the first record that the visitor has not taken
   */
  long read(
      TopicPartition partition,
      long from,
      long to,
      Predicate<ConsumerRecord<byte[], byte[]>> takes) {
    long endNanos = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(CallDeadline.MS);
    long reached = from;
    try {
      if (consumer == null) {
        consumer =
            new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer());
      }
      consumer.assign(List.of(partition));
      consumer.seek(partition, from);
      while (reached < to && System.nanoTime() - endNanos < 0) {
        ConsumerRecords<byte[], byte[]> records = consumer.poll(POLL);
        for (ConsumerRecord<byte[], byte[]> record : records) {
          if (!takes.test(record)) return record.offset();
        }
        reached = consumer.position(partition, Duration.ofMillis(CallDeadline.MS));
      }
    } catch (KafkaException e) {
      LOG.debug("Could not read {}: {}", partition, e.toString());
    }
    return reached;
  }

  @Override
  public void close() {
    if (consumer != null) consumer.close(CloseOptions.timeout(Duration.ZERO));
  }
}
