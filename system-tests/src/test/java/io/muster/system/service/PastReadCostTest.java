package io.muster.system.service;

import static io.muster.system.service.Ops.action;
import static io.muster.system.service.Ops.complete;
import static io.muster.system.service.Ops.schedule;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.client.EventQuery;
import io.muster.client.EventStream;
import io.muster.client.LoggedEvent;
import io.muster.client.Muster;
import io.muster.ops.internal.kafka.Partitions;
import io.muster.ops.internal.kafka.Topics;
import io.muster.proto.Activity;
import io.muster.proto.ActivityBucket;
import io.muster.proto.Job;
import io.muster.proto.JobTimeline;
import io.muster.testkit.TestService;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Two partitions hold the same answers, one among ten times the unrelated events of the other. */
@Tag("full")
class PastReadCostTest {
  private static final int PAYLOAD_BYTES = 200_000;
  private static final int UNRELATED_OPS = 40;

  @AutoClose private final TestService service = TestService.start(FetchCounter.IN_SERVICE);
  @AutoClose private final Kafka kafka = new Kafka(new Topics(service.topicPrefix()));

  /** A quiet group of rules version 1 and a busy one, each with a job that took three steps. */
  private record Neighbours(Http quiet, Http busy) {}

  @Test
  void aReadFetchesNoMoreAmongTenTimesTheUnrelatedEvents() {
    Neighbours few = fill(0, UNRELATED_OPS);
    Neighbours many = fill(1, 10 * UNRELATED_OPS);

    // The index follows in the background.
    await().atMost(Http.PATIENCE).untilAsserted(() -> assertSameCost(few, many));

    try (TestService successor = service.startAnother()) {
      service.stop();
      Neighbours fewThere = new Neighbours(few.quiet.on(successor), few.busy.on(successor));
      Neighbours manyThere = new Neighbours(many.quiet.on(successor), many.busy.on(successor));
      await().atMost(Http.PATIENCE).untilAsserted(() -> assertSameCost(fewThere, manyThere));
    }
  }

  private void assertSameCost(Neighbours few, Neighbours many) throws Exception {
    Map<String, Long> amongFew = costs(few);
    Map<String, Long> amongMany = costs(many);
    SoftAssertions.assertSoftly(
        softly ->
            amongFew.forEach(
                (read, bytes) ->
                    softly.assertThat(amongMany.get(read)).as(read).isBetween(1L, bytes * 3 / 2)));
  }

  private Map<String, Long> costs(Neighbours groups) throws Exception {
    Map<String, Long> costs = new LinkedHashMap<>();
    Http quiet = groups.quiet;
    costs.put("timeline", FetchCounter.bytesFor(() -> timeline(groups.busy)));
    costs.put("activity", FetchCounter.bytesFor(() -> activity(quiet)));
    for (String url : List.of(quiet.url(), service.kafkaUrl())) {
      try (Muster muster = connect(url, quiet)) {
        String over = " over " + url.substring(0, url.indexOf(':'));
        Map<String, Callable<?>> reads = new LinkedHashMap<>();
        EventQuery export = EventQuery.fromStart().view(EventQuery.View.AUDIT);
        String cursor = entries(muster, export, 1, 2).get(0).cursor();
        reads.put("export", () -> entries(muster, export, 1, 4));
        reads.put("after a sequence", () -> entries(muster, EventQuery.after(2), 3, 4));
        reads.put("following", () -> entries(muster, EventQuery.after(2).follow(), 3, 4));
        reads.put("from a cursor", () -> entries(muster, EventQuery.resume(cursor), 2, 4));
        if (url.startsWith("kafka")) reads.put("waiting for a job", () -> finished(muster));
        for (var read : reads.entrySet()) {
          costs.put(read.getKey() + over, FetchCounter.bytesFor(read.getValue()));
        }
      }
    }
    return costs;
  }

  private Neighbours fill(int partition, int unrelatedOps) {
    Http quiet = found(partition, 1);
    Http busy = found(partition, 2);
    List<Http> both = List.of(quiet, busy);
    both.forEach(group -> group.apply(schedule("j", "wanted", PAYLOAD_BYTES)));
    addUnrelated(busy, "a", unrelatedOps);
    quiet.apply(Ops.claim("wanted", 1, 600_000));
    // A contest changes the job's row once without a change in the entry.
    busy.apply(action("claim_work { job_id: 'j' lease_duration_ms: 600000 }"));
    addUnrelated(busy, "b", unrelatedOps);
    both.forEach(group -> group.apply(complete("j", 1)));
    addUnrelated(busy, "c", unrelatedOps);
    return new Neighbours(quiet, busy);
  }

  private Http found(int partition, int rulesVersion) {
    Ops ops =
        Stream.generate(() -> Ops.forNewGroup(service.founder()))
            .filter(it -> Partitions.of(it.groupId(), 2) == partition)
            .findFirst()
            .orElseThrow();
    Http group = Http.of(service, ops);
    group.applied(ops.founding(rulesVersion));
    return group;
  }

  private void addUnrelated(Http group, String prefix, int ops) {
    kafka.publish(
        IntStream.range(0, ops)
            .mapToObj(i -> group.ops().byOwner(schedule(prefix + i, "other", 10_000)))
            .toList());
    group.apply(Ops.noop());
  }

  private Muster connect(String url, Http group) {
    return Muster.builder(url, service.founder(), group.ops().groupId())
        .topicPrefix(service.topicPrefix())
        .kafkaProperties(FetchCounter.IN_CLIENT)
        .connect();
  }

  private static List<LoggedEvent> entries(Muster muster, EventQuery query, long first, long last) {
    try (EventStream events = muster.events(query)) {
      List<LoggedEvent> entries =
          events.stream().filter(it -> !it.event().hasHeartbeat()).limit(last - first + 1).toList();
      assertThat(entries)
          .extracting(it -> it.event().getSequence())
          .isEqualTo(LongStream.rangeClosed(first, last).boxed().toList());
      return entries;
    }
  }

  private static Job finished(Muster muster) {
    Job job = Muster.await(muster.watch("j"));
    assertThat(job.getState()).isEqualTo(Job.State.COMPLETED);
    return job;
  }

  private static JobTimeline timeline(Http group) {
    JobTimeline timeline = group.get("/job/timeline?id=j", JobTimeline.parser());
    assertThat(timeline.getEntriesList())
        .extracting(it -> it.getChange().getCause().name())
        .containsExactly("SCHEDULED", "GRANTED", "COMPLETED");
    return timeline;
  }

  private static Activity activity(Http group) {
    Activity activity = group.get("/activity?bucket_ms=60000", Activity.parser());
    assertThat(activity.getBucketsList().stream().mapToInt(ActivityBucket::getSucceeded).sum())
        .isEqualTo(1);
    return activity;
  }
}
