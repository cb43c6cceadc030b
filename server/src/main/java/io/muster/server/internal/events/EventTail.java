package io.muster.server.internal.events;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.muster.ops.internal.concurrent.Daemons;
import io.muster.processors.internal.Installation;
import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.locks.LockSupport;
import java.util.function.ObjLongConsumer;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.WakeupException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads the committed events of all partitions as they come. Receipts that come from here do not
 * depend on where a group lives.
 */
public final class EventTail implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(EventTail.class);
  private static final Duration POLL = Duration.ofSeconds(1);
  private static final long SWEEP_NANOS = TimeUnit.SECONDS.toNanos(10);
  private static final int MOST_GROUPS = 100_000;

  private final Installation installation;
  private final KafkaConsumer<byte[], byte[]> consumer;
  private final GroupFeeds feeds;
  private final AtomicLongArray bytesRead;
  private final ReceiptWatchers watchers = new ReceiptWatchers();
  private final Map<String, Integer> liveFollowers = new ConcurrentHashMap<>();
  private volatile ObjLongConsumer<String> entryListener = (groupId, sequence) -> {};
  private final Cache<String, Long> sequences =
      Caffeine.newBuilder().maximumSize(MOST_GROUPS).executor(Runnable::run).build();
  private final Thread thread = Daemons.create("events", this::run);
  private volatile boolean closed;

  /** Returns once it has found the end of the topic, so that no later event is missed. */
  public EventTail(Settings settings, Installation installation) {
    this.installation = installation;
    this.feeds =
        new GroupFeeds(installation.partitions(), settings.amount(Setting.HTTP_STREAM_BUFFER));
    this.consumer = EventConsumers.create(settings, Map.of());
    this.bytesRead = new AtomicLongArray(installation.partitions());
    List<TopicPartition> partitions =
        IntStream.range(0, installation.partitions())
            .mapToObj(number -> new TopicPartition(installation.topics().events(), number))
            .toList();
    try {
      consumer.assign(partitions);
      consumer.seekToEnd(partitions);
      partitions.forEach(it -> feeds.reached(it.partition(), consumer.position(it)));
    } catch (KafkaException e) {
      consumer.close();
      throw e;
    }
    thread.start();
  }

  public ReceiptWatchers watchers() {
    return watchers;
  }

  /** Sets the one listener that hears of each group's latest committed entry. */
  public void onEntry(ObjLongConsumer<String> listener) {
    entryListener = listener;
  }

  /** Returns the offset of the next record that this instance will read from a partition. */
  public long position(int partition) {
    return feeds.position(partition);
  }

  /** Returns the size of the events that this instance has read from a partition. */
  public long bytesRead(int partition) {
    return bytesRead.get(partition);
  }

  /** Notes that a client waits for each commit of a group, until the result is run. */
  public Runnable awaitCommits(String groupId) {
    liveFollowers.merge(groupId, 1, Integer::sum);
    return () ->
        liveFollowers.computeIfPresent(groupId, (id, count) -> count == 1 ? null : count - 1);
  }

  public boolean isFollowed(String groupId) {
    return liveFollowers.containsKey(groupId);
  }

  /** Returns the group's feed. The caller must {@link GroupFeed#leave} it. */
  public GroupFeed follow(String groupId) {
    return feeds.follow(groupId, installation.partitionOf(groupId));
  }

  /** Returns the latest entry of a group that this instance has seen committed, or 0. */
  public long sequence(String groupId) {
    return Objects.requireNonNullElse(sequences.getIfPresent(groupId), 0L);
  }

  /** Ends all live streams, while receipts go on. */
  public void closeFeeds() {
    feeds.close();
  }

  @Override
  public void close() {
    closed = true;
    consumer.wakeup();
    try {
      thread.join(POLL.multipliedBy(5).toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void run() {
    long sweptNanos = System.nanoTime();
    while (!closed) {
      try {
        poll();
        // The markers that end transactions take offsets too, and no poll returns them.
        for (TopicPartition it : consumer.assignment())
          feeds.reached(it.partition(), consumer.position(it));
        feeds.wake();
      } catch (WakeupException e) {
        break;
      } catch (KafkaException e) {
        LOG.warn("Could not read events, and will try again: {}", e.toString());
        LockSupport.parkNanos(POLL.toNanos());
      }
      if (System.nanoTime() - sweptNanos > SWEEP_NANOS) {
        feeds.sweep();
        sweptNanos = System.nanoTime();
      }
    }
    consumer.close(CloseOptions.timeout(Duration.ZERO));
  }

  private void poll() {
    try {
      consumer.poll(POLL).forEach(this::dispatch);
    } catch (OffsetOutOfRangeException e) {
      e.offsetOutOfRangePartitions().forEach(this::passOverLoss);
    }
  }

  /** Followers that had not come further are sent away, and learn of the loss when they return. */
  private void passOverLoss(TopicPartition partition, long position) {
    List<TopicPartition> only = List.of(partition);
    long start = Objects.requireNonNull(consumer.beginningOffsets(only).get(partition));
    long next =
        position < start ? start : Objects.requireNonNull(consumer.endOffsets(only).get(partition));
    LOG.warn("{} has lost offset {} before it was read; going on at {}", partition, position, next);
    feeds.lost(partition.partition(), next, installation::partitionOf);
    consumer.seek(partition, next);
  }

  private void dispatch(ConsumerRecord<byte[], byte[]> record) {
    if (record.key() == null || record.value() == null) return;
    bytesRead.addAndGet(record.partition(), record.value().length);
    String groupId = new String(record.key(), UTF_8);
    CommittedEvent event = new CommittedEvent(record);
    try {
      long sequence = event.sequence();
      if (sequence > 0) sequences.put(groupId, sequence);
      entryListener.accept(groupId, sequence);
      feeds.add(groupId, record.partition(), event);
      if (watchers.isEmpty()) return;
      event.receipts().forEach(watchers::tell);
    } catch (RuntimeException e) {
      LOG.error("Skipped a record of partition {} of the events topic", record.partition(), e);
    }
  }
}
