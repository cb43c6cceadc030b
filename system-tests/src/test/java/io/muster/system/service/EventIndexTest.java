package io.muster.system.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import io.muster.client.EventQuery;
import io.muster.client.EventStream;
import io.muster.client.LoggedEvent;
import io.muster.client.Muster;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.index.EventIndex;
import io.muster.ops.internal.index.Resumption;
import io.muster.ops.internal.index.proto.IndexPage;
import io.muster.ops.internal.index.proto.IndexRecord;
import io.muster.ops.internal.kafka.Topics;
import io.muster.proto.Event;
import io.muster.server.internal.events.Batch;
import io.muster.server.internal.events.History;
import io.muster.server.internal.index.IndexWriter;
import io.muster.testkit.TestBroker;
import io.muster.topology.internal.cluster.Cluster;
import io.muster.topology.internal.cluster.RecordTimestamps;
import io.muster.topology.internal.config.Settings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Whatever state the index is in, a read gives the events that were written, and no others. */
@Tag("full")
class EventIndexTest {
  private static final List<String> GROUPS = List.of(group(1), group(2), group(3), group(4));
  private static final String RARE = GROUPS.get(3);

  private final String servers = TestBroker.shared().bootstrapServers();
  private final Topics topics = new Topics("index-" + UUID.randomUUID());
  private final TopicPartition events = new TopicPartition(topics.events(), 0);
  private final TopicPartition index = new TopicPartition(topics.index(), 0);
  private final Settings settings = settings();
  private final Map<String, Long> sequences = new HashMap<>();
  private final List<Event> written = new ArrayList<>();
  private final Random random = new Random(0);
  @AutoClose private final Admin admin = Kafka.admin();
  @AutoClose private final Cluster cluster = new Cluster(settings);
  @AutoClose private final RecordTimestamps timestamps = new RecordTimestamps(cluster, settings);
  @AutoClose private final IndexWriter writer = new IndexWriter(settings, timestamps);

  @AutoClose
  private final KafkaProducer<byte[], byte[]> producer =
      new KafkaProducer<>(
          Map.of(
              "bootstrap.servers",
              servers,
              "transactional.id",
              topics.prefix(),
              "retry.backoff.ms",
              2),
          new ByteArraySerializer(),
          new ByteArraySerializer());

  @BeforeEach
  void createTopics() {
    create(events);
    create(index);
    producer.initTransactions();
  }

  @ParameterizedTest(name = "seed {0}")
  @ValueSource(longs = {1, 2})
  void readsAgreeBeforeWhileAndAfterTheIndexCatchesUp(long seed) throws Exception {
    random.setSeed(seed);
    writeMix(3_000);
    assertReadsAgree();
    for (int pass = 0; pass < 12; pass++) {
      writer.pass(0);
      writeMix(random.nextInt(400));
    }
    assertReadsAgree();
  }

  @Test
  void aLateEntryOfALongHistoryIsFoundWithoutReadingTheRest() throws Exception {
    commit(IntStream.range(0, 700).mapToObj(i -> next(RARE, 66_000)).toList());
    assertThat(writer.pass(0).more()).as("one pass is bounded").isTrue();
    assertThat(writer.pass(0).more()).isFalse();

    assertThat(FetchCounter.bytesFor(() -> overKafka(RARE, 695))).isBetween(330_000L, 550_000L);
    for (long after : List.of(255, 256, 257, 512, 699, 700, 701)) assertReadsAgree(RARE, after);
  }

  @Test
  void aRefusedRestoreDoesNotMisleadTheSearchForASequence() throws Exception {
    List<Event> log = new ArrayList<>();
    for (int i = 0; i < 100; i++) log.add(next(RARE, 0));
    for (int i = 0; i < 3_000; i++) log.add(next(GROUPS.get(0), 0));
    log.add(Event.newBuilder().setGroupId(RARE).build());
    commit(log);

    assertReadsAgree(RARE, 50);
  }

  @Test
  void aMissingIndexTopicMeansScanning() throws Exception {
    writeMix(500);
    delete(index);

    assertReadsAgree();
    assertThatThrownBy(() -> writer.pass(0)).hasMessageContaining("missing");
    assertThat(admin.listTopics().names().get()).doesNotContain(topics.index());
  }

  @Test
  void whatATrimmedIndexHasLostIsScanned() throws Exception {
    writeMix(2_000);
    writer.pass(0);
    trim(index, end(index) - 1);
    assertReadsAgree();

    writeMix(500);
    writer.pass(0);
    assertReadsAgree();
  }

  @Test
  void whatIsLeftOfATrimmedLogIsReadAndWhatIsGoneIsReported() throws Exception {
    writeMix(1_000);
    writer.pass(0);
    trim(events, end(events));
    Map<String, Long> lastGone = Map.copyOf(sequences);
    written.clear();
    writeMix(1_000);

    for (int pass = 0; pass < 2; pass++) {
      lastGone.forEach(
          (groupId, last) -> {
            assertReadsAgree(groupId, last);
            assertReadsAgree(groupId, random.nextLong(last, sequences.get(groupId) + 2));
            String gone = "entries 2 to " + last + " are gone";
            assertThatThrownBy(() -> inTheService(groupId, 1)).hasMessageContaining(gone);
            assertThatThrownBy(() -> overKafka(groupId, 1)).hasMessageContaining(gone);
          });
      writer.pass(0);
    }
    try (Muster muster = connect(RARE);
        EventStream stream = muster.events(EventQuery.resume("5"))) {
      assertThatThrownBy(() -> stream.stream().count()).hasMessageContaining("the cursor is not");
    }
  }

  @Test
  void theIndexOfAnEarlierLogIsIgnoredAndReplaced() throws Exception {
    writeMix(1_000);
    writer.pass(0);
    writer.close();
    delete(events);
    create(events);
    written.clear();
    sequences.clear();
    writeMix(1_500);
    assertReadsAgree();

    writer.pass(0);
    assertReadsAgree();
  }

  @Test
  void aPassThatWasCutOffAndARecordThatIsNoIndexDoNoHarm() throws Exception {
    writeMix(1_500);
    writer.pass(0);
    long cost = FetchCounter.bytesFor(() -> overKafka(RARE, 0));
    IndexRecord.Builder orphan =
        IndexRecord.newBuilder().setVersion(1).setPreviousRoot(end(index) - 1);
    appendToIndex(orphan.setPage(IndexPage.getDefaultInstance()).build().toByteArray());
    assertThat(FetchCounter.bytesFor(() -> overKafka(RARE, 0))).isLessThan(cost + 10_000);

    appendToIndex(new byte[] {-1, -1, -1});
    assertReadsAgree();
    writer.pass(0);
    assertThat(FetchCounter.bytesFor(() -> overKafka(RARE, 0))).isLessThan(cost + 10_000);
  }

  @Test
  void twoWritersAtOnceLeaveAnIndexThatHolds() throws Exception {
    try (IndexWriter rival = new IndexWriter(settings, timestamps)) {
      for (int round = 0; round < 6; round++) {
        writeMix(200);
        CompletableFuture<?> passing = CompletableFuture.runAsync(() -> rival.pass(0));
        writeMix(100);
        writer.pass(0);
        passing.join();
      }
    }
    assertReadsAgree();
  }

  @Test
  void madeUpGroupsCrowdOutNoFoundedOneAndLoseNoEvent() throws Exception {
    int bucket = EventIndex.bucketOf(Topics.key(RARE));
    List<String> crowd =
        IntStream.iterate(5, i -> i + 1)
            .mapToObj(EventIndexTest::group)
            .filter(id -> EventIndex.bucketOf(Topics.key(id)) == bucket)
            .limit(300)
            .toList();
    commit(List.of(next(RARE, 0)));
    commit(List.of(next(GROUPS.get(0), 900_000), next(GROUPS.get(1), 0)));
    commit(crowd.stream().map(id -> Event.newBuilder().setGroupId(id).build()).toList());
    writer.pass(0);
    assertThat(FetchCounter.bytesFor(() -> overKafka(RARE, 0))).isLessThan(100_000);

    commit(crowd.stream().map(id -> next(id, 200)).toList());
    writer.pass(0);
    for (int i = 0; i < crowd.size(); i += 10) assertReadsAgree(crowd.get(i), 0);
  }

  private void assertReadsAgree() {
    for (String groupId : GROUPS) {
      assertReadsAgree(groupId, 0);
      assertReadsAgree(groupId, random.nextLong(1, sequences.getOrDefault(groupId, 0L) + 2));
    }
  }

  private void assertReadsAgree(String groupId, long after) {
    List<Event> wanted =
        written.stream()
            .filter(it -> it.getGroupId().equals(groupId) && isAfter(it, after))
            .toList();
    assertThat(names(inTheService(groupId, after))).as("after %d", after).isEqualTo(names(wanted));
    assertThat(names(overKafka(groupId, after))).as("after %d", after).isEqualTo(names(wanted));
  }

  private List<Event> inTheService(String groupId, long after) {
    List<Event> found = new ArrayList<>();
    Resumption wanted = new Resumption(0, after);
    try (History history = new History(settings, events, groupId, it -> wanted.place(it, null))) {
      for (long at = history.position(); at < history.end(); ) {
        Batch batch = history.next();
        batch.events().forEach(event -> found.add(event.event()));
        at = batch.next();
      }
    }
    return found.stream().filter(it -> isAfter(it, after)).toList();
  }

  private List<Event> overKafka(String groupId, long after) {
    try (Muster muster = connect(groupId);
        EventStream stream = muster.events(EventQuery.after(after))) {
      return stream.stream().map(LoggedEvent::event).toList();
    }
  }

  private Muster connect(String groupId) {
    return Muster.builder("kafka://" + servers, SigningKey.generate(), groupId)
        .topicPrefix(topics.prefix())
        .kafkaProperties(FetchCounter.IN_CLIENT)
        .connect();
  }

  /** Writes bursts of entries, some large or in parts, with unchained and aborted events. */
  private void writeMix(int count) {
    List<Event> log = new ArrayList<>();
    while (log.size() < count) {
      boolean rare = random.nextInt(12) == 0;
      String groupId = rare ? RARE : GROUPS.get(random.nextInt(3));
      for (int left = rare ? 1 : 1 + random.nextInt(40); left > 0; left--) {
        Event entry = next(groupId, random.nextInt(100) == 0 ? 150_000 : random.nextInt(500));
        log.add(entry);
        Event.Builder another = entry.toBuilder().setOpId("another");
        switch (random.nextInt(20)) {
          case 0 -> log.add(another.clearLink().build());
          case 1 -> log.add(another.clearLink().clearSequence().build());
          case 2 -> log.add(another.setLink(entry.getLink().toBuilder().setPart(1)).build());
          default -> {}
        }
      }
    }
    producer.beginTransaction();
    send(Event.newBuilder().setGroupId(RARE).setSequence(1_000_000).build());
    producer.flush();
    producer.abortTransaction();
    commit(log);
  }

  private Event next(String groupId, int bytes) {
    Event.Builder event =
        Event.newBuilder().setGroupId(groupId).setSequence(sequences.merge(groupId, 1L, Long::sum));
    event.getLinkBuilder().setPreviousHash(ByteString.copyFrom(new byte[bytes]));
    return event.build();
  }

  private void commit(List<Event> log) {
    producer.beginTransaction();
    log.forEach(this::send);
    producer.commitTransaction();
    written.addAll(log);
    // The marker that ends a transaction comes a moment after its commit.
    await()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(2))
        .atMost(Http.PATIENCE)
        .until(() -> end(events, IsolationLevel.READ_COMMITTED) == end(events));
  }

  private void send(Event event) {
    byte[] key = Topics.key(event.getGroupId());
    var unused = producer.send(new ProducerRecord<>(topics.events(), key, event.toByteArray()));
  }

  private void appendToIndex(byte[] value) throws Exception {
    try (var plain =
        new KafkaProducer<>(
            Map.<String, Object>of("bootstrap.servers", servers),
            new ByteArraySerializer(),
            new ByteArraySerializer())) {
      plain.send(new ProducerRecord<>(topics.index(), value)).get();
    }
  }

  private long end(TopicPartition partition) throws Exception {
    return end(partition, IsolationLevel.READ_UNCOMMITTED);
  }

  private long end(TopicPartition partition, IsolationLevel level) throws Exception {
    return admin
        .listOffsets(Map.of(partition, OffsetSpec.latest()), new ListOffsetsOptions(level))
        .partitionResult(partition)
        .get()
        .offset();
  }

  private void trim(TopicPartition partition, long before) throws Exception {
    admin.deleteRecords(Map.of(partition, RecordsToDelete.beforeOffset(before))).all().get();
  }

  private void create(TopicPartition partition) {
    admin.createTopics(List.of(new NewTopic(partition.topic(), 1, (short) 1)));
    await().ignoreExceptions().atMost(Http.PATIENCE).until(() -> end(partition) == 0);
  }

  private void delete(TopicPartition partition) {
    admin.deleteTopics(List.of(partition.topic()));
    await()
        .atMost(Http.PATIENCE)
        .until(() -> !admin.listTopics().names().get().contains(partition.topic()));
  }

  private Settings settings() {
    return Settings.of(Map.of("kafka.bootstrap.servers", servers, "topic.prefix", topics.prefix()));
  }

  private static boolean isAfter(Event event, long after) {
    return event.getSequence() > after || (event.getSequence() == after && !event.hasLink());
  }

  private static List<String> names(List<Event> events) {
    return events.stream().map(it -> it.getSequence() + "/" + it.getSerializedSize()).toList();
  }

  private static String group(int number) {
    return "%032x".formatted(number);
  }
}
