package io.muster.system.audit;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.replay.KnownCheckpoint;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Checkpoint;
import io.muster.proto.Op;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.Rules;
import io.muster.serdes.RowKey;
import io.muster.system.Checkout;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("full")
class ConnectSinkTest {
  private final AtomicBoolean loaded = new AtomicBoolean(true);
  @TempDir private Path home;
  @AutoClose private Site site;
  private Path files;

  @Test
  void theFilesVerifyAfterAKillARestartAndARebalanceAndHoldNothingAborted() throws Exception {
    site = new Site(home, Map.of("heartbeat.interval", "1s"));
    files = Files.createDirectory(home.resolve("audit"));
    Path connector = home.resolve("small-files.properties");
    Files.writeString(
        connector,
        Checkout.text("examples/connect/audit-sink.properties")
            + "tasks.max=1\naudit.file.max.bytes=50000\n");
    String abortedGroup = abortAnEntry();

    CompletableFuture<Void> load =
        CompletableFuture.runAsync(this::keepRunningJobs, task -> new Thread(task).start());
    try {
      try (ConnectWorker killed = start(connector)) {
        killed.awaitThat(() -> assertThat(fileCount()).isGreaterThan(3));
      }
      long entriesAtKill = verify("--allow-unsigned-tail").get("entries").getAsLong();
      int filesAtKill = fileCount();
      try (ConnectWorker restarted = start(connector)) {
        restarted.awaitThat(() -> assertThat(fileCount()).isGreaterThan(filesAtKill));
        try (ConnectWorker second = start(connector)) {
          second.awaitThat(() -> assertThat(tasksWithPartitions()).isEqualTo(2));
          loaded.set(false);
          load.join();
          site.stopWorker();
          Checkpoint end = site.checkpoint();
          assertThat(end.getSequence()).isGreaterThan(entriesAtKill);

          second.awaitThat(
              () ->
                  assertThat(verify().get("coveredTo").getAsLong())
                      .isGreaterThanOrEqualTo(end.getSequence()));
          JsonObject report = verify("--checkpoint=" + KnownCheckpoint.of(end));
          assertThat(report.get("stateHash").getAsString()).isEqualTo(Hex.of(end.getStateHash()));
        }
      }
    } finally {
      loaded.set(false);
    }
    assertThat(files.resolve(abortedGroup)).doesNotExist();
  }

  private void keepRunningJobs() {
    for (int round = 0; loaded.get(); round++) site.runJobs("round" + round, 2);
  }

  /** Writes a sound first entry of another group to this group's partition, and aborts it. */
  private String abortAnEntry() throws Exception {
    SigningKey founder = SigningKey.generate();
    String groupId = GroupIds.of(founder.did(), "aborted");
    long nowMs = System.currentTimeMillis();
    Op.Builder op = Op.newBuilder().setGroupId(groupId).setHlc(HybridClock.reading(nowMs, 0));
    op.addActionsBuilder().getCreateGroupBuilder().setName("aborted");
    var entry =
        Rules.step(new MemoryStore(), VerifiedOp.sign(founder, op), nowMs, false).events().get(0);
    assertThat(entry.event().hasLink()).isTrue();

    int partition = new RowKey(site.owner.groupId(), "").partition(2);
    try (KafkaProducer<String, byte[]> producer =
        Site.producer(new ByteArraySerializer(), Map.of("transactional.id", groupId))) {
      producer.initTransactions();
      producer.beginTransaction();
      producer
          .send(
              new ProducerRecord<>(
                  new Topics(site.service.topicPrefix()).events(),
                  partition,
                  groupId,
                  entry.bytes()))
          .get();
      producer.abortTransaction();
    }
    return groupId;
  }

  private ConnectWorker start(Path connector) throws IOException {
    return new ConnectWorker(site, Map.of("AUDIT_DIR", files.toString()), connector.toString());
  }

  private int fileCount() throws IOException {
    Path folder = files.resolve(site.owner.groupId());
    return Files.exists(folder) ? AuditLog.in(folder, site.owner.groupId()).files().size() : 0;
  }

  private static long tasksWithPartitions() throws Exception {
    String group = "connect-muster-audit";
    try (Admin admin = Admin.create(Map.of("bootstrap.servers", Site.kafka()))) {
      return admin.describeConsumerGroups(List.of(group)).all().get().get(group).members().stream()
          .filter(member -> !member.assignment().topicPartitions().isEmpty())
          .count();
    }
  }

  private JsonObject verify() {
    return verify("--service-key=" + site.service.serviceKey().did());
  }

  private JsonObject verify(String option) {
    var reports = site.outsider("audit", "verify", files.toString(), "--json", option).ok().rows();
    assertThat(reports).hasSize(1);
    return reports.get(0);
  }
}
