package io.muster.server.internal.index;

import io.muster.ops.internal.concurrent.Daemons;
import io.muster.processors.internal.partition.ActivePartitions;
import io.muster.server.internal.events.EventTail;
import io.muster.topology.internal.cluster.RecordTimestamps;
import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the index close behind the events of the partitions that this instance runs. It goes by
 * what the {@link EventTail} has counted, so an idle service asks Kafka nothing for it.
 */
public final class Indexer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Indexer.class);
  private static final long LOOK_NANOS = TimeUnit.MILLISECONDS.toNanos(250);
  private static final long PASS_NANOS = TimeUnit.SECONDS.toNanos(1);
  private static final long RETRY_NANOS = TimeUnit.SECONDS.toNanos(10);
  private static final long CLOSE_MS = 1_000;

  /** So many new events do not wait for the next regular pass. */
  private static final long URGENT_BYTES = 4 << 20;

  /** A pass waits for so many times what the last one wrote, which bounds the index's size. */
  private static final int EVENT_BYTES_PER_INDEX_BYTE = 10;

  private final EventTail tail;
  private final ActivePartitions running;
  private final String topic;
  private final IndexWriter writer;
  private final List<Progress> partitions;
  private final Thread thread = Daemons.create("indexer", this::run);
  private volatile boolean closed;

  public Indexer(
      Settings settings, EventTail tail, ActivePartitions running, RecordTimestamps timestamps) {
    this.tail = tail;
    this.running = running;
    this.topic = settings.topics().index();
    this.writer = new IndexWriter(settings, timestamps);
    this.partitions =
        IntStream.range(0, settings.count(Setting.TOPIC_PARTITIONS))
            .mapToObj(Progress::new)
            .toList();
    thread.start();
  }

  @Override
  public void close() {
    closed = true;
    writer.wakeup();
    LockSupport.unpark(thread);
    try {
      thread.join(CLOSE_MS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void run() {
    while (!closed) {
      boolean hurry = false;
      for (Progress partition : partitions) {
        if (!closed && partition.isDue()) hurry |= partition.pass();
      }
      if (!hurry) LockSupport.parkNanos(LOOK_NANOS);
    }
    writer.close();
  }

  /** How one partition's index stands. */
  private final class Progress {
    private final int number;
    private boolean behind = true;
    private boolean failing;
    private long passNanos;
    private long passBytes;
    private long leastBytes = IndexWriter.LEAST_PASS_BYTES;

    Progress(int number) {
      this.number = number;
    }

    boolean isDue() {
      if (running.find(number).isEmpty()) {
        // Its owner may be of a release that writes no index.
        behind = true;
        return false;
      }
      long sinceNanos = System.nanoTime() - passNanos;
      if (failing) return sinceNanos > RETRY_NANOS;
      if (behind) return tail.position(number) > 0;
      long newBytes = tail.bytesRead(number) - passBytes;
      return newBytes >= leastBytes && (newBytes >= URGENT_BYTES || sinceNanos > PASS_NANOS);
    }

    /** Returns whether another pass should follow at once. */
    boolean pass() {
      passNanos = System.nanoTime();
      passBytes = tail.bytesRead(number);
      try {
        IndexWriter.Result result = writer.pass(number);
        long earned = result.writtenBytes() * EVENT_BYTES_PER_INDEX_BYTE;
        leastBytes =
            Math.max(IndexWriter.LEAST_PASS_BYTES, Math.min(earned, IndexWriter.MOST_PASS_BYTES));
        behind = result.more();
        failing = false;
        return behind;
      } catch (RuntimeException e) {
        if (!failing && !closed) {
          LOG.warn(
              "Cannot write partition {} of {}, so reading past events is slower: {}; run: {}",
              number,
              topic,
              Objects.requireNonNullElse(e.getCause(), e).toString(),
              "muster doctor");
        }
        failing = true;
        writer.close();
        return false;
      }
    }
  }
}
