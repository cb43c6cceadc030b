package io.muster.client.internal.transport;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import io.muster.client.MusterException;
import io.muster.client.RequestException;
import io.muster.client.internal.ConnectOptions;
import io.muster.ops.internal.index.EventsGoneException;
import io.muster.ops.internal.index.GroupRecords;
import io.muster.ops.internal.index.PartitionFetcher;
import io.muster.ops.internal.index.Resumption;
import io.muster.ops.internal.kafka.Framing;
import io.muster.ops.internal.kafka.Partitions;
import io.muster.ops.internal.text.Text;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.WakeupException;
import org.jspecify.annotations.Nullable;

/** A group's committed events, read from its partition. A cursor is the next offset. */
final class KafkaFrames implements Frames {
  private static final Duration POLL = Duration.ofSeconds(1);

  private final KafkaCluster cluster;
  private final PartitionFetcher fetcher;
  private final GroupRecords records;
  private final long afterSequence;

  private final long startOffset;
  private final long lastOffset;
  private final long endOffset;
  private final Consumer<Frames> onClose;
  private final Queue<Frame> fetched = new ArrayDeque<>();
  private final AtomicBoolean closed = new AtomicBoolean();
  private boolean placed;

  private KafkaFrames(
      KafkaCluster cluster,
      PartitionFetcher fetcher,
      ConnectOptions options,
      Subscription wanted,
      Consumer<Frames> onClose) {
    this.cluster = cluster;
    this.fetcher = fetcher;
    this.onClose = onClose;
    this.afterSequence = wanted.afterSequence();
    String groupId = options.groupId();
    String topic = options.topics().events();
    var consumer = fetcher.wide();
    int number = Partitions.of(groupId, cluster.partitions(consumer, topic));
    TopicPartition partition = new TopicPartition(topic, number);
    List<TopicPartition> only = List.of(partition);
    consumer.assign(only);
    consumer.seekToEnd(only);
    this.lastOffset = consumer.position(partition, KafkaCluster.CALL_LIMIT);
    this.endOffset = wanted.follow() ? Long.MAX_VALUE : lastOffset;
    boolean resumes = !wanted.cursor().isEmpty();
    this.startOffset = resumes ? offset(wanted.cursor()) : wanted.fromStart() ? 0 : lastOffset;
    this.records = new GroupRecords(fetcher, options.topics(), number, groupId, lastOffset);
    fetched.add(new Frame(Long.toString(startOffset), null));
  }

  static Frames open(
      KafkaCluster cluster, ConnectOptions options, Subscription wanted, Consumer<Frames> onClose) {
    PartitionFetcher fetcher = new PartitionFetcher(cluster::consumer);
    try {
      return new KafkaFrames(cluster, fetcher, options, wanted, onClose);
    } catch (RuntimeException e) {
      fetcher.close();
      throw e instanceof KafkaException ? cluster.failure(e) : e;
    }
  }

  @Override
  public synchronized @Nullable Frame next() {
    try {
      if (!placed && fetched.isEmpty() && !closed.get()) place();
      long progressNanos = System.nanoTime();
      while (fetched.isEmpty() && !closed.get()) {
        long from = records.position();
        if (from >= endOffset) return null;
        fetch();
        // A follower may have time-outs of its own to look at, so it hears of a quiet poll too.
        if (endOffset == Long.MAX_VALUE && fetched.isEmpty()) return new Frame("", null);
        if (records.position() > from) progressNanos = System.nanoTime();
        if (fetched.isEmpty()
            && System.nanoTime() - progressNanos > KafkaCluster.CALL_LIMIT.toNanos()) {
          throw new Outage("Kafka sends no more events; check that its brokers are running", 0);
        }
      }
      if (closed.get()) throw new WakeupException();
      return fetched.remove();
    } catch (WakeupException e) {
      throw new Outage("the event stream is closed", e);
    } catch (EventsGoneException e) {
      throw new RequestException(
          EventsGoneException.STATUS, EventsGoneException.CODE, "" + e.getMessage());
    } catch (OffsetOutOfRangeException e) {
      // Opening the stream again tells what is gone.
      throw new Outage("the events topic was trimmed while it was read; try again", e);
    } catch (KafkaException e) {
      throw cluster.failure(e);
    }
  }

  @Override
  public void close() {
    if (closed.getAndSet(true)) return;
    fetcher.wakeup();
    // An interrupted thread could not close the consumer.
    boolean interrupted = Thread.interrupted();
    synchronized (this) {
      fetcher.close();
    }
    if (interrupted) Thread.currentThread().interrupt();
    onClose.accept(this);
  }

  /** This can take long without an index, so it waits until the stream can be closed. */
  private void place() {
    if (startOffset > lastOffset) {
      throw new MusterException("the cursor is not in the events topic; read from the start");
    }
    Resumption wanted = new Resumption(startOffset, Math.max(0, afterSequence));
    if (startOffset == lastOffset) records.seek(startOffset, 0);
    else if (afterSequence == Subscription.WHAT_IS_LEFT) wanted.placeInWhatIsLeft(records);
    else wanted.place(records, null);
    placed = true;
  }

  private void fetch() {
    if (records.position() >= lastOffset) fetcher.closeNarrow();
    for (ConsumerRecord<byte[], byte[]> record : records.poll(POLL)) {
      if (record.offset() >= endOffset) break;
      byte[] value = record.value();
      int start = Framing.messageStart(value);
      ByteString event = UnsafeByteOperations.unsafeWrap(value, start, value.length - start);
      fetched.add(new Frame(Long.toString(record.offset() + 1), event));
    }
  }

  private static long offset(String cursor) {
    if (cursor.matches("\\d{1,18}")) return Long.parseLong(cursor);
    throw new MusterException(Text.quoted(cursor) + " is not the cursor of an event from Kafka");
  }
}
