package io.muster.system.service;

import static io.muster.system.service.Ops.action;
import static io.muster.system.service.Ops.claim;
import static io.muster.system.service.Ops.schedule;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.ops.internal.HybridClock;
import io.muster.ops.internal.Topics;
import io.muster.ops.internal.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.GroupRowPage;
import io.muster.proto.Job;
import io.muster.proto.JobPage;
import io.muster.proto.Op;
import io.muster.testkit.TestService;
import java.io.File;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.kafka.common.utils.Utils;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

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
