package io.muster.system.service;

import static io.muster.system.service.Ops.action;
import static io.muster.system.service.Ops.claim;
import static io.muster.system.service.Ops.schedule;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.ops.SigningKey;
import io.muster.ops.internal.index.EventIndex;
import io.muster.ops.internal.index.PartitionFetcher;
import io.muster.ops.internal.kafka.Partitions;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.JobChange;
import io.muster.proto.JobTimeline;
import io.muster.proto.TimelineEntry;
import io.muster.server.internal.events.EventConsumers;
import io.muster.testkit.TestService;
import io.muster.topology.internal.config.Settings;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.ProducerInterceptor;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A timeline that follows links has the same changes as the group's whole log. */
@Tag("full")
class TimelineTest {
  private static final int JOBS = 8;
  private static final long LEASE_MS = 600_000;

  @AutoClose
  private static final TestService SERVICE =
      TestService.start(Map.of("streams.producer.interceptor.classes", Unlinker.class.getName()));

  @AutoClose private final Kafka kafka = new Kafka(new Topics(SERVICE.topicPrefix()));
  private final Http group = Http.withNewGroup(SERVICE);

  /** Publishes a share of the events as 0.1.0 did, without headers. */
  public static final class Unlinker implements ProducerInterceptor<byte[], byte[]> {
    private static volatile double share;

    private final Random random = new Random(0);

    @Override
    public ProducerRecord<byte[], byte[]> onSend(ProducerRecord<byte[], byte[]> record) {
      if (!record.topic().endsWith(".events") || random.nextDouble() >= share) return record;
      return new ProducerRecord<>(
          record.topic(), record.partition(), record.timestamp(), record.key(), record.value());
    }

    @Override
    public void configure(Map<String, ?> settings) {}

    @Override
    public void close() {}
  }

  @ParameterizedTest(name = "seed {0}, {1} of the events without links")
  @CsvSource({"1, 0", "2, 0.1", "3, 1"})
  void eachJobsTimelineIsWhatTheLogSaysOfIt(long seed, double unlinked) throws Exception {
    Unlinker.share = unlinked;
    Random random = new Random(seed);
    // Granted together, these make an entry of several parts.
    for (int job = 0; job < JOBS; job++) group.apply(schedule("j" + job, "k", 250_000));
    group.apply(claim("k", JOBS, LEASE_MS));
    List<List<TimelineEntry>> read =
        Stream.<List<TimelineEntry>>generate(ArrayList::new).limit(JOBS).toList();
    List<String> cursors = new ArrayList<>(Stream.generate(() -> "").limit(JOBS).toList());

    for (int round = 0; round < 2; round++) {
      run(Stream.generate(() -> anyOp(random)).limit(80).toList());
      for (int job = 0; job < JOBS; job++) {
        for (JobTimeline page : pages(SERVICE.founder(), "j" + job, cursors.get(job))) {
          read.get(job).addAll(page.getEntriesList());
          cursors.set(job, page.getCursor());
        }
      }
    }

    List<Event> log = log(SERVICE.founder());
    for (int job = 0; job < JOBS; job++) {
      List<String> logged = changes(log, "j" + job);
      assertThat(logged).hasSizeGreaterThan(2);
      assertThat(names(read.get(job).stream())).isEqualTo(logged);
      assertThat(names(pages(SERVICE.founder(), "j" + job, ""))).isEqualTo(logged);
    }
  }

  @Test
  void aLongHistoryComesInPagesOldestFirst() throws Exception {
    Unlinker.share = 0;
    group.apply(schedule("j", "k"), claim("k", 1, LEASE_MS));
    Action[] reports = Stream.generate(() -> progress("j")).limit(100).toArray(Action[]::new);
    run(Stream.generate(() -> group.ops().byOwner(reports)).limit(35).toList());

    List<JobTimeline> pages = pages(SERVICE.founder(), "j", "");

    assertThat(pages).hasSizeGreaterThan(2).allMatch(page -> page.getEntriesCount() < 1_500);
    assertThat(names(pages)).hasSize(3_502).isEqualTo(changes(log(SERVICE.founder()), "j"));
  }

  @Test
  void aWalkThatOutrunsItsBudgetGoesOnAndNamesNoHiddenChange() throws Exception {
    Unlinker.share = 0;
    SigningKey worker = SigningKey.generate();
    group.apply(
        action("add_member { member: '%s' capabilities { ability: CLAIM } }", worker.did()));
    group.apply(schedule("j", "k"), claim("k", 1, LEASE_MS));
    run(
        IntStream.range(0, 80)
            .mapToObj(i -> group.ops().byOwner(progress("j"), schedule("b" + i, "b", 250_000)))
            .toList());
    group.apply(action("yield_work { job_id: 'j' attempt: 1 }"));
    group.applied(group.ops().by(worker, claim("k", 1, LEASE_MS)));
    run(List.of(group.ops().byOwner(Ops.noop())));

    List<JobTimeline> whole = pages(SERVICE.founder(), "j", "");
    List<JobTimeline> narrow = pages(worker, "j", "");

    assertThat(whole).hasSizeBetween(2, 3);
    assertThat(names(whole)).hasSize(84).isEqualTo(changes(log(SERVICE.founder()), "j"));
    assertThat(names(narrow)).hasSize(1).isEqualTo(changes(log(worker), "j"));
    assertThat(narrow).allMatch(page -> page.getCursor().matches("\\d+\\.\\d+"));
  }

  /** Most of these are refused, for a wrong attempt or state, and are entries all the same. */
  private VerifiedOp anyOp(Random random) {
    List<Action> actions = new ArrayList<>();
    for (int left = random.nextInt(1, 6); left > 0; left--) {
      String job = "j" + random.nextInt(JOBS);
      int attempt = random.nextInt(1, 4);
      actions.add(
          switch (random.nextInt(8)) {
            case 0 -> action("yield_work { job_id: '%s' attempt: %d }", job, attempt);
            case 1 -> action("cancel_job { job_id: '%s' }", job);
            case 2 -> action("retry_job { job_id: '%s' }", job);
            case 3 -> claim("k", 2, LEASE_MS);
            case 4 -> action("report_progress { job_id: '%s' attempt: %d }", job, attempt);
            case 5 -> progress(job);
            default -> schedule("other-" + random.nextLong(), "other", random.nextInt(60_000));
          });
    }
    return group.ops().byOwner(actions.toArray(Action[]::new));
  }

  /** Returns once the ops are applied and indexed. */
  private void run(List<VerifiedOp> ops) {
    kafka.publish(ops);
    group.receipt(ops.get(ops.size() - 1), "");
    Topics topics = new Topics(SERVICE.topicPrefix());
    int partition = Partitions.of(group.ops().groupId(), 2);
    try (PartitionFetcher fetcher = EventConsumers.forThePast(Settings.of(SERVICE.settings()))) {
      long end = fetcher.end(new TopicPartition(topics.events(), partition));
      group.apply(schedule("end-" + end, "end", 200_000));
      EventIndex index = new EventIndex(fetcher, topics, partition);
      await()
          .pollInSameThread()
          .atMost(Http.PATIENCE)
          .until(() -> index.standing().filter(it -> it.root().getLastOffset() >= end).isPresent());
    }
  }

  private List<JobTimeline> pages(SigningKey reader, String jobId, String cursor) {
    List<JobTimeline> pages = new ArrayList<>();
    JobTimeline page = JobTimeline.newBuilder().setCursor(cursor).setMore(true).build();
    while (page.getMore()) {
      assertThat(pages).as("the pages come to an end").hasSizeLessThan(20);
      String path = "/job/timeline?id=" + jobId + "&cursor=" + page.getCursor();
      page = group.get(reader, path, JobTimeline.parser());
      pages.add(page);
    }
    return pages;
  }

  private List<Event> log(SigningKey reader) throws IOException, InterruptedException {
    try (Frames frames = group.stream(reader, "")) {
      return frames.rest();
    }
  }

  private static Action progress(String jobId) {
    return action("report_progress { job_id: '%s' attempt: 1 progress { percent: 1 } }", jobId);
  }

  private static List<String> changes(List<Event> log, String jobId) {
    return log.stream()
        .flatMap(event -> event.getChangesList().stream())
        .map(Change::getJob)
        .filter(change -> change.getJob().getJobId().equals(jobId))
        .map(TimelineTest::name)
        .toList();
  }

  private static List<String> names(List<JobTimeline> pages) {
    return names(pages.stream().flatMap(page -> page.getEntriesList().stream()));
  }

  private static List<String> names(Stream<TimelineEntry> entries) {
    return entries.map(entry -> name(entry.getChange())).toList();
  }

  private static String name(JobChange change) {
    return change.getJob().getSequence() + " " + change.getCause();
  }
}
