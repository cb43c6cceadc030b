package io.muster.system.service;

import static io.muster.system.service.Ops.action;
import static io.muster.system.service.Ops.claim;
import static io.muster.system.service.Ops.schedule;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Event;
import io.muster.proto.GroupRowPage;
import io.muster.proto.Job;
import io.muster.proto.JobPage;
import io.muster.proto.Op;
import io.muster.proto.Reason;
import io.muster.testkit.TestService;
import java.io.File;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.kafka.common.utils.Utils;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("full")
class RestartTest {
  @AutoClose private final TestService service = TestService.start();
  @AutoClose private final Kafka kafka = new Kafka(new Topics(service.topicPrefix()));
  private final Http http = Http.withNewGroup(service);
  private final Ops ops = http.ops();

  @Test
  void aRenewalThatWaitedInTheTopicKeepsItsLeaseAndAnUnrenewedLeaseExpires() {
    http.apply(schedule("renewed", "a"), schedule("abandoned", "b"));
    service.stop();
    // The claim waits in the topic too, so that no slow machine can let it lapse before the
    // renewal.
    long grantedMs = kafka.publish(List.of(ops.byOwner(claim("a", 1, 200), claim("b", 1, 200))));
    Op.Builder renewal =
        ops.draft(action("claim_work { job_id: 'renewed' attempt: 1 lease_duration_ms: 600000 }"));
    kafka.publish(
        List.of(
            VerifiedOp.sign(ops.owner(), renewal.setHlc(HybridClock.reading(grantedMs + 100, 0)))));
    long lapsedMs = grantedMs + 200;
    await().until(() -> System.currentTimeMillis() > lapsedMs);

    service.restart();

    await()
        .atMost(Http.PATIENCE)
        .ignoreExceptions()
        .until(() -> http.job("abandoned").getFailures() == 1);
    assertThat(http.job("renewed").getState()).isEqualTo(Job.State.CLAIMED);
    assertThat(http.job("renewed").getAttempt()).isEqualTo(1);
  }

  @Test
  void aGrantThatIsLateForABacklogGetsItsTimeAllTheSame() throws Exception {
    long sequence = http.apply(schedule("j", "k")).getSequence();
    service.stop();
    long soonMs = System.currentTimeMillis() + 3_000;
    // The tick that readies this job marks in the log when the service got to the grant.
    Action marker = action("schedule_job { job_id: 'marker' kind: 'm' run_at_ms: %d }", soonMs);
    long grantedMs = kafka.publish(List.of(ops.byOwner(claim("k", 1, 3_000), marker)));
    await().until(() -> System.currentTimeMillis() > grantedMs + 3_000);

    service.restart();

    try (Frames frames = http.stream(ops.owner(), "?follow=true&after=" + (sequence + 1))) {
      List<Event> events = frames.until(Frames.changing("j"));
      Event ready = events.stream().filter(Frames.changing("marker")).findFirst().orElseThrow();
      assertThat(events.get(events.size() - 1).getLogTimeMs())
          .isGreaterThan(ready.getLogTimeMs() + 1_000);
    }
    assertThat(http.job("j").getFailures()).isEqualTo(1);
  }

  @Test
  void theServiceKeyCanBeRotated() {
    http.apply(schedule("j", "k"));
    service.stop();
    Map<String, String> settings = new HashMap<>(service.settings());
    settings.keySet().retainAll(Set.of("topic.prefix", "founders"));
    settings.put("service.keys.trusted", service.serviceKey().did());

    try (TestService rotating = TestService.start(settings)) {
      Http there = http.on(rotating);
      there.applied(ops.by(service.serviceKey(), action("tick {}")));
      there.apply(claim("k", 1, 1));
      await().atMost(Http.PATIENCE).until(() -> there.job("j").getFailures() == 1);
    }
    settings.remove("service.keys.trusted");
    try (TestService rotated = TestService.start(settings)) {
      VerifiedOp byOldKey = ops.by(service.serviceKey(), action("tick {}"));
      assertThat(http.on(rotated).receipt(byOldKey, "").getReason()).isEqualTo(Reason.NOT_A_MEMBER);
    }
  }

  @Test
  void stateAndTimersComeBackFromKafkaWhenTheStateFolderIsLost() throws IOException {
    http.apply(
        IntStream.range(0, 500).mapToObj(i -> schedule("j" + i, "k")).toArray(Action[]::new));
    http.apply(claim("k", 200, 600_000));
    JobPage roster = http.get("/jobs?limit=1000", JobPage.parser());
    GroupRowPage rows = http.get("/rows", GroupRowPage.parser());
    long runAtMs = System.currentTimeMillis() + 1_000;
    http.apply(action("schedule_job { job_id: 'later' kind: 'delayed' run_at_ms: %d }", runAtMs));

    service.stop();
    Utils.delete(new File(service.settings().get("state.dir")));
    service.restart();

    assertThat(http.get("/jobs?limit=1000&kind=k", JobPage.parser())).isEqualTo(roster);
    assertThat(http.get("/rows", GroupRowPage.parser())).isEqualTo(rows);
    await()
        .atMost(Http.PATIENCE)
        .until(() -> http.jobIds(ops.owner(), "/pending?kind=delayed").contains("later"));
  }
}
