package io.muster.system.service;

import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.kafka.clients.consumer.ConsumerInterceptor;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.ProducerInterceptor;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;

/**
 * Counts what reads fetch of events and their index. It is a producer's interceptor too, since the
 * service gives all its clients the same.
 */
public final class FetchCounter
    implements ConsumerInterceptor<byte[], byte[]>, ProducerInterceptor<byte[], byte[]> {
  static final Map<String, String> IN_CLIENT =
      Map.of("interceptor.classes", FetchCounter.class.getName());
  static final Map<String, String> IN_SERVICE =
      Map.of("kafka.interceptor.classes", FetchCounter.class.getName());

  private static final Set<String> BACKGROUND = Set.of("muster-events", "muster-indexer");
  private static final AtomicLong BYTES = new AtomicLong();

  static long bytesFor(Callable<?> read) throws Exception {
    long before = BYTES.get();
    read.call();
    return BYTES.get() - before;
  }

  @Override
  public ConsumerRecords<byte[], byte[]> onConsume(ConsumerRecords<byte[], byte[]> records) {
    if (BACKGROUND.contains(Thread.currentThread().getName())) return records;
    for (ConsumerRecord<byte[], byte[]> record : records) {
      if (record.topic().contains(".events")) BYTES.addAndGet(record.serializedValueSize());
    }
    return records;
  }

  @Override
  public ProducerRecord<byte[], byte[]> onSend(ProducerRecord<byte[], byte[]> record) {
    return record;
  }

  @Override
  public void onCommit(Map<TopicPartition, OffsetAndMetadata> offsets) {}

  @Override
  public void configure(Map<String, ?> settings) {}

  @Override
  public void close() {}
}
