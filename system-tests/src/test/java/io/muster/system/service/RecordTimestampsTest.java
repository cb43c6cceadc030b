package io.muster.system.service;

import static io.muster.system.service.Ops.schedule;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.audit.internal.SampleLog;
import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.AuditWriter;
import io.muster.audit.internal.snapshot.Backup;
import io.muster.client.internal.restore.RestoreRun;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Event;
import io.muster.proto.Receipt;
import io.muster.system.TimestampLimits;
import io.muster.testkit.TestBroker;
import io.muster.testkit.TestService;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Topics that refuse a timestamp which is far from the broker's clock. */
@Tag("full")
class RecordTimestampsTest {
  private static final Duration LIMIT = Duration.ofSeconds(4);

  @AutoClose
  private final TestService service =
      TestService.start(Map.of("heartbeat.interval", "1s", "topic.partitions", "1"));

  private final Topics topics = new Topics(service.topicPrefix());
  @AutoClose private final Kafka kafka = new Kafka(topics);
  @TempDir Path files;

  @Test
  void oldOps_heartbeats_rejections_theIndexAndARestoreAreAllWritten() throws Exception {
    Http http = Http.withNewGroup(service, 2);
    Ops ops = http.ops();
    Receipt live = http.apply(schedule("live", "k"));
    service.stop();
    limitTimestamps();
    kafka.write(0, null, new byte[] {1, 2, 3});
    VerifiedOp old = ops.byOwner(schedule("old", "k", 100_000));
    long appendedMs = kafka.publish(List.of(old));
    await().until(() -> System.currentTimeMillis() > appendedMs + LIMIT.toMillis());

    service.restart();

    var late = event(event -> event.getOpId().equals(old.id()));
    assertThat(Kafka.parse(Event.parser(), late).getLogTimeMs()).isEqualTo(appendedMs);
    assertThat(late.timestamp()).isGreaterThan(appendedMs);
    assertThat(event(event -> event.getOpId().equals(live.getOpId())).timestamp())
        .isEqualTo(live.getLogTimeMs());
    assertThat(
            event(event -> event.hasHeartbeat() && event.getLogTimeMs() == appendedMs).timestamp())
        .isGreaterThan(appendedMs);
    assertThat(http.jobIds(ops.owner(), "/jobs")).containsExactly("live", "old");
    assertThat(kafka.read(topics.rejected(), any -> true)).hasSize(1);
    assertThat(kafka.read(topics.index(), any -> true)).hasSize(1);

    restore();
    var first = event(event -> event.getGroupId().equals(SampleLog.GROUP));
    assertThat(Kafka.parse(Event.parser(), first).getLogTimeMs()).isLessThan(appendedMs);
    assertThat(first.timestamp()).isGreaterThan(appendedMs);
  }

  @Test
  void timestampsAreLogTimesUntilALimitIsSetUnderTheRunningService() throws Exception {
    restore();
    var first = event(event -> event.getGroupId().equals(SampleLog.GROUP));
    assertThat(first.timestamp()).isEqualTo(Kafka.parse(Event.parser(), first).getLogTimeMs());

    limitTimestamps();

    long sinceMs = System.currentTimeMillis();
    kafka.read(
        topics.events(),
        record ->
            Kafka.parse(Event.parser(), record).hasHeartbeat() && record.timestamp() > sinceMs);
  }

  private void limitTimestamps() throws Exception {
    try (Admin admin = Kafka.admin()) {
      TimestampLimits.set(admin, service.topicPrefix(), LIMIT);
    }
  }

  private void restore() throws Exception {
    SampleLog log = SampleLog.story();
    log.export(files, AuditWriter.Rolling.BY_SIZE);
    Map<String, String> brokers =
        Map.of("bootstrap.servers", TestBroker.shared().bootstrapServers());
    try (RestoreRun run = new RestoreRun(brokers, topics, service.serviceKey(), SampleLog.GROUP)) {
      run.restore(
          new Backup(AuditLog.findAll(files).get(0), null), log.checkpoint(), Http.PATIENCE);
    }
  }

  private ConsumerRecord<byte[], byte[]> event(Predicate<Event> wanted) {
    var records = kafka.read(topics.events(), it -> wanted.test(Kafka.parse(Event.parser(), it)));
    return records.get(records.size() - 1);
  }
}
