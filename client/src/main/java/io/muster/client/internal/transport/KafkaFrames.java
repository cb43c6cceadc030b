package io.muster.client.internal.transport;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import io.muster.client.MusterException;
import io.muster.client.internal.ConnectOptions;
import io.muster.ops.internal.kafka.Framing;
import io.muster.ops.internal.kafka.Partitions;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.text.Text;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.WakeupException;
import org.jspecify.annotations.Nullable;

/** A group's committed events, read from its partition. A cursor is the next offset. */
final class KafkaFrames implements Frames {
  private static final Duration POLL = Duration.ofSeconds(1);

  private final KafkaCluster cluster;
  private final KafkaConsumer<byte[], byte[]> consumer;
  private final TopicPartition partition;
  private final byte[] key;
  private final long endOffset;
  private final Consumer<Frames> onClose;
  private final Queue<Frame> fetched = new ArrayDeque<>();
  private final AtomicBoolean closed = new AtomicBoolean();

  private KafkaFrames(
      KafkaCluster cluster,
      KafkaConsumer<byte[], byte[]> consumer,
      ConnectOptions options,
      Subscription wanted,
      Consumer<Frames> onClose) {
    this.cluster = cluster;
    this.consumer = consumer;
    this.onClose = onClose;
    this.key = Topics.key(options.groupId());
    String topic = options.topics().events();
    int index = Partitions.ofKey(key, cluster.partitions(consumer, topic));
    this.partition = new TopicPartition(topic, index);
    List<TopicPartition> only = List.of(partition);
    consumer.assign(only);
    consumer.seekToEnd(only);
    long lastOffset = position();
    this.endOffset = wanted.follow() ? Long.MAX_VALUE : lastOffset;
    if (!wanted.cursor().isEmpty()) consumer.seek(partition, offset(wanted.cursor()));
    else if (wanted.fromStart()) consumer.seekToBeginning(only);
    fetched.add(new Frame(Long.toString(position()), null));
  }

  static Frames open(
      KafkaCluster cluster, ConnectOptions options, Subscription wanted, Consumer<Frames> onClose) {
    KafkaConsumer<byte[], byte[]> consumer = null;
    try {
      consumer = cluster.consumer();
      return new KafkaFrames(cluster, consumer, options, wanted, onClose);
    } catch (RuntimeException e) {
      if (consumer != null) consumer.close(CloseOptions.timeout(Duration.ZERO));
      throw e instanceof KafkaException ? cluster.failure(e) : e;
    }
  }

  @Override
  public synchronized @Nullable Frame next() {
    try {
      long progressNanos = System.nanoTime();
      while (fetched.isEmpty() && !closed.get()) {
        long from = position();
        if (from >= endOffset) return null;
        fetch();
        // A follower may have time-outs of its own to look at, so it hears of a quiet poll too.
        if (endOffset == Long.MAX_VALUE && fetched.isEmpty()) return new Frame("", null);
        if (position() > from) progressNanos = System.nanoTime();
        if (fetched.isEmpty()
            && System.nanoTime() - progressNanos > KafkaCluster.CALL_LIMIT.toNanos()) {
          throw new Outage("Kafka sends no more events; check that its brokers are running", 0);
        }
      }
      if (closed.get()) throw new WakeupException();
      return fetched.remove();
    } catch (WakeupException e) {
      throw new Outage("the event stream is closed", e);
    } catch (OffsetOutOfRangeException e) {
      throw new MusterException("the cursor is not in the events topic; read from the start", e);
    } catch (KafkaException e) {
      throw cluster.failure(e);
    }
  }

  @Override
  public void close() {
    if (closed.getAndSet(true)) return;
    consumer.wakeup();
    // An interrupted thread could not close the consumer.
    boolean interrupted = Thread.interrupted();
    synchronized (this) {
      consumer.close(CloseOptions.timeout(Duration.ZERO));
    }
    if (interrupted) Thread.currentThread().interrupt();
    onClose.accept(this);
  }

  private void fetch() {
    for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
      byte[] value = record.value();
      if (record.offset() >= endOffset || value == null || !Arrays.equals(key, record.key())) {
        continue;
      }
      int start = Framing.messageStart(value);
      ByteString event = UnsafeByteOperations.unsafeWrap(value, start, value.length - start);
      fetched.add(new Frame(Long.toString(record.offset() + 1), event));
    }
  }

  private long position() {
    return consumer.position(partition, KafkaCluster.CALL_LIMIT);
  }

  private static long offset(String cursor) {
    if (cursor.matches("\\d{1,18}")) return Long.parseLong(cursor);
    throw new MusterException(Text.quoted(cursor) + " is not the cursor of an event from Kafka");
  }
}
