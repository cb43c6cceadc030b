package io.muster.system.service;

import static io.muster.system.service.Ops.schedule;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.ops.SigningKey;
import io.muster.ops.internal.kafka.Partitions;
import io.muster.ops.internal.kafka.Topics;
import io.muster.testkit.TestService;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("full")
class ScaleOutTest {
  @AutoClose
  private final TestService first =
      TestService.start(Map.of("topic.partitions", "4", "threads", "2"));

  @Test
  void anyInstanceAnswersForAnyGroupWhileInstancesComeAndGo() throws Exception {
    List<Http> groups = oneGroupPerPartition();
    groups.forEach(group -> group.apply(schedule("before", "k")));
    AtomicBoolean done = new AtomicBoolean();
    CompletableFuture<Set<Integer>> statuses =
        CompletableFuture.supplyAsync(() -> readUntil(done, groups));

    try (TestService second = first.startAnother()) {
      Http other = groups.get(0).on(second);
      await().atMost(Http.PATIENCE).until(() -> other.metric("muster_partitions_active") == 2);
      for (Http group : groups) {
        assertServes(group, group.on(second), "a");
        assertServes(group.on(second), group, "b");
      }
      assertThat(other.metric("muster_http_forwarded_total")).isPositive();
      await().atMost(Http.PATIENCE).untilAsserted(() -> assertStaleReadsAreMarked(groups, second));
    } finally {
      done.set(true);
    }

    assertThat(statuses.join()).contains(200).isSubsetOf(200, 503);
    for (Http group : groups) {
      long sequence = group.apply(schedule("after", "k")).getSequence();
      assertThat(group.jobIds(first.founder(), "/jobs?min_sequence=" + sequence))
          .containsExactly("a", "after", "b", "before");
    }
  }

  private static void assertServes(Http writer, Http reader, String jobId) throws Exception {
    SigningKey owner = reader.ops().owner();
    try (Frames frames = reader.stream(owner, "?from=end&follow=true")) {
      long sequence = writer.apply(schedule(jobId, "k")).getSequence();
      assertThat(reader.jobIds(owner, "/jobs?min_sequence=" + sequence)).contains(jobId);
      assertThat(Frames.changedJobs(frames.until(Frames.changing(jobId)))).contains(jobId);
    }
    assertThat(Http.problem(reader.read(owner, "/job?id=none"), 404).getCode())
        .isEqualTo("NOT_FOUND");
    assertThat(Http.problem(reader.read(SigningKey.generate(), ""), 403).getCode())
        .isEqualTo("NOT_A_MEMBER");
  }

  /** Of two instances, one owns each group and the other has its standby. */
  private void assertStaleReadsAreMarked(List<Http> groups, TestService second) {
    for (Http group : groups) {
      List<HttpResponse<byte[]>> replies =
          Stream.of(group, group.on(second))
              .map(it -> it.read(first.founder(), "/job?id=before&stale=true"))
              .toList();
      assertThat(replies).allMatch(reply -> reply.statusCode() == 200);
      assertThat(replies)
          .filteredOn(reply -> reply.headers().firstValue("Muster-Stale").isPresent())
          .hasSize(1);
    }
  }

  private Set<Integer> readUntil(AtomicBoolean done, List<Http> groups) {
    Set<Integer> statuses = new HashSet<>();
    await()
        .pollInterval(Duration.ofMillis(20))
        .atMost(Http.PATIENCE.multipliedBy(3))
        .until(
            () -> {
              for (Http group : groups) {
                HttpResponse<byte[]> reply = group.read(first.founder(), "/job?id=before");
                assertThat(reply.headers().firstValue("Muster-Stale")).isEmpty();
                statuses.add(reply.statusCode());
              }
              return done.get();
            });
    return statuses;
  }

  private List<Http> oneGroupPerPartition() {
    Map<Integer, Ops> byPartition = new TreeMap<>();
    while (byPartition.size() < 4) {
      Ops ops = Ops.forNewGroup(first.founder());
      byPartition.putIfAbsent(Partitions.ofKey(Topics.key(ops.groupId()), 4), ops);
    }
    List<Http> groups = byPartition.values().stream().map(ops -> Http.of(first, ops)).toList();
    groups.forEach(group -> group.applied(group.ops().founding()));
    return groups;
  }
}
