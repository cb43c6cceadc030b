package io.muster.server.internal.index;

import io.muster.ops.internal.index.EventIndex;
import io.muster.ops.internal.index.EventIndex.Standing;
import io.muster.ops.internal.index.PartitionFetcher;
import io.muster.ops.internal.index.Spans;
import io.muster.ops.internal.index.proto.GroupSpans;
import io.muster.ops.internal.index.proto.IndexBucket;
import io.muster.ops.internal.index.proto.IndexPage;
import io.muster.ops.internal.index.proto.IndexRecord;
import io.muster.ops.internal.index.proto.IndexRoot;
import io.muster.ops.internal.index.proto.Span;
import io.muster.ops.internal.kafka.Topics;
import io.muster.server.internal.events.EventConsumers;
import io.muster.topology.internal.cluster.RecordTimestamps;
import io.muster.topology.internal.cluster.TimestampingProducer;
import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Settings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;

/**
 * Extends a partition's index from its latest root. It remembers nothing between passes and changes
 * no record, and a root comes after all that it refers to. So a pass that is cut off does no harm,
 * and neither do two writers at once.
 */
public final class IndexWriter implements AutoCloseable {
  /** Fewer new events than this are left for readers to scan. */
  static final long LEAST_PASS_BYTES = 32 << 10;

  static final long MOST_PASS_BYTES = 32 << 20;

  private static final int SPANS_IN_PAGE = 16;
  private static final int BLOCK_MS = 10_000;
  private static final Duration POLL = Duration.ofSeconds(1);

  private final Settings settings;
  private final Topics topics;
  private final RecordTimestamps timestamps;
  private final PartitionFetcher fetcher;
  private @Nullable KafkaProducer<byte[], byte[]> producer;

  /**
   * What a pass did.
   *
   * @param more it stopped before the end of the events
   */
  public record Result(long writtenBytes, boolean more) {}

  public IndexWriter(Settings settings, RecordTimestamps timestamps) {
    this.timestamps = timestamps;
    this.settings = settings;
    this.topics = settings.topics();
    this.fetcher = EventConsumers.forThePast(settings);
  }

  /** Indexes the next events of a partition. Trouble with Kafka is thrown. */
  public Result pass(int partition) {
    EventIndex index = new EventIndex(fetcher, topics, partition);
    if (!index.exists()) throw new UnknownTopicOrPartitionException("the topic is missing");
    Optional<Standing> standing = index.standing();
    IndexRoot before = standing.map(Standing::root).orElse(IndexRoot.getDefaultInstance());

    TopicPartition events = new TopicPartition(topics.events(), partition);
    NewEvents added = new NewEvents(before);
    long end = fetcher.end(events);
    long next = standing.isPresent() ? before.getLastOffset() + 1 : 0;
    for (long from = -1; from != next && next < end && added.bytes() < MOST_PASS_BYTES; ) {
      from = next;
      PartitionFetcher.Fetched fetched = fetcher.fetchWide(events, from, POLL);
      added.add(fetched.records());
      next = fetched.next();
    }
    if (added.bytes() < LEAST_PASS_BYTES) return new Result(0, next < end);

    Appender out = new Appender(partition, standing);
    Map<Integer, CompletableFuture<Span>> buckets = new HashMap<>();
    for (int number : added.buckets()) {
      buckets.put(number, out.bucket(added.addTo(index.bucket(before, number), number)));
    }
    IndexRoot.Builder root = added.root();
    buckets.forEach((number, span) -> root.putBuckets(number, span.join()));
    out.append(IndexRecord.newBuilder().setRoot(root)).join();
    return new Result(out.bytes, next < end);
  }

  /** Makes a pass throw, now or later. Any thread may call it. */
  void wakeup() {
    fetcher.wakeup();
  }

  /** Closes the Kafka clients. Another pass would make new ones. */
  @Override
  public void close() {
    fetcher.close();
    if (producer != null) producer.close(Duration.ZERO);
    producer = null;
  }

  private KafkaProducer<byte[], byte[]> producer() {
    if (producer == null) {
      Map<String, Object> config = new KafkaSettings(settings).producer(BLOCK_MS);
      config.put("buffer.memory", 2L * KafkaSettings.MAX_BATCH_BYTES);
      // A reader fetches whole batches.
      config.put("batch.size", 16 << 10);
      producer = new TimestampingProducer(config, timestamps);
    }
    return producer;
  }

  /** Writes the records of one pass. */
  private final class Appender {
    private final IndexRecord.Builder header =
        IndexRecord.newBuilder().setVersion(EventIndex.VERSION);
    private final int partition;
    private long bytes;

    Appender(int partition, Optional<Standing> standing) {
      this.partition = partition;
      standing.ifPresent(it -> header.setPreviousRoot(it.offset()));
    }

    /** Writes a bucket, after moving its full rows of spans into pages, a height at a time. */
    CompletableFuture<Span> bucket(IndexBucket.Builder draft) {
      List<GroupSpans.Builder> groups = draft.getGroupsBuilderList();
      long bytesBefore = -1;
      for (int height = 0; bytes > bytesBefore; height++) {
        bytesBefore = bytes;
        List<List<CompletableFuture<Span>>> folded = new ArrayList<>();
        for (GroupSpans.Builder group : groups) folded.add(fold(group.getSpansList(), height));
        for (int i = 0; i < groups.size(); i++) {
          List<Span> spans = folded.get(i).stream().map(CompletableFuture::join).toList();
          groups.get(i).clearSpans().addAllSpans(spans);
        }
      }
      IndexBucket bucket = draft.build();
      return detail(Spans.covering(bucket), 1, IndexRecord.newBuilder().setBucket(bucket));
    }

    /** The very last span stays out of any page, since it may still grow. */
    private List<CompletableFuture<Span>> fold(List<Span> spans, int height) {
      List<CompletableFuture<Span>> folded = new ArrayList<>();
      for (int from = 0; from < spans.size(); ) {
        int until = from + SPANS_IN_PAGE;
        if (until < spans.size()
            && spans.get(from).getHeight() == height
            && spans.get(until - 1).getHeight() == height) {
          IndexPage page = IndexPage.newBuilder().addAllSpans(spans.subList(from, until)).build();
          Span whole = Spans.covering(page.getSpansList());
          folded.add(detail(whole, height + 1, IndexRecord.newBuilder().setPage(page)));
          from = until;
        } else {
          folded.add(CompletableFuture.completedFuture(spans.get(from++)));
        }
      }
      return folded;
    }

    private CompletableFuture<Span> detail(Span span, int height, IndexRecord.Builder record) {
      return append(record)
          .thenApply(offset -> span.toBuilder().setHeight(height).setDetail(offset).build());
    }

    CompletableFuture<Long> append(IndexRecord.Builder record) {
      byte[] value = record.mergeFrom(header.build()).build().toByteArray();
      bytes += value.length;
      CompletableFuture<Long> offset = new CompletableFuture<>();
      var unused =
          producer()
              .send(
                  new ProducerRecord<>(topics.index(), partition, null, value),
                  (written, failure) -> {
                    if (failure == null) offset.complete(written.offset());
                    else offset.completeExceptionally(failure);
                  });
      return offset;
    }
  }
}
