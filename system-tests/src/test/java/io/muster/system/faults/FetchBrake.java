package io.muster.system.faults;

import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.consumer.ConsumerInterceptor;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;

/**
 * Holds or slows the threads of an instance in this process, when their polls bring records. The
 * instance needs {@link #SETTING} set to the name of this class.
 */
public final class FetchBrake implements ConsumerInterceptor<byte[], byte[]> {
  public static final String SETTING = "streams.consumer.interceptor.classes";

  private static final Set<Applied> APPLIED = ConcurrentHashMap.newKeySet();

  private boolean restores;

  /** It ends when it is closed. */
  public record Applied(
      TopicPartition partition, boolean restores, Duration delay, CountDownLatch ended)
      implements AutoCloseable {
    @Override
    public void close() {
      APPLIED.remove(this);
      ended.countDown();
    }
  }

  /** Delays each poll in which a stream thread gets records of a partition. */
  public static Applied onOps(TopicPartition partition, Duration delay) {
    return apply(new Applied(partition, false, delay, new CountDownLatch(1)));
  }

  /** Delays each poll in which a rebuild or a standby gets records of a partition. */
  public static Applied onRestores(TopicPartition partition, Duration delay) {
    return apply(new Applied(partition, true, delay, new CountDownLatch(1)));
  }

  @Override
  public void configure(Map<String, ?> settings) {
    restores = String.valueOf(settings.get("client.id")).contains("restore-consumer");
  }

  @Override
  public ConsumerRecords<byte[], byte[]> onConsume(ConsumerRecords<byte[], byte[]> records) {
    for (Applied brake : APPLIED) {
      if (brake.restores() != restores || records.records(brake.partition()).isEmpty()) continue;
      try {
        var unused = brake.ended().await(brake.delay().toMillis(), TimeUnit.MILLISECONDS);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
    return records;
  }

  @Override
  public void onCommit(Map<TopicPartition, OffsetAndMetadata> offsets) {}

  @Override
  public void close() {}

  private static Applied apply(Applied brake) {
    APPLIED.add(brake);
    return brake;
  }
}
