package io.muster.system.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.muster.cli.MusterProcess;
import io.muster.client.ActiveJob;
import io.muster.client.Muster;
import io.muster.client.Submission;
import io.muster.embedded.LoopbackPorts;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Noop;
import io.muster.proto.Op;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.proto.SignedOp;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A service with a 512 MiB heap takes more junk than that on a member's own partition. */
@Tag("full")
class FloodTest {
  private static final int WAVES = 25;
  private static final int LARGE_EACH = 10;
  private static final int SMALL_EACH = 300;

  private final SigningKey owner = SigningKey.generate();
  private final String groupId = GroupIds.of(owner.did(), "flooded");
  private final Random random = new Random(1);

  @TempDir Path folder;

  @Test
  void membersAreServedAndTheHeapHolds() throws Exception {
    int port = LoopbackPorts.free();
    try (Brokers brokers = new Brokers(folder, 1)) {
      brokers.start();
      SigningKey.generate().save(folder.resolve("service.key"));
      Map<String, String> settings =
          Map.of(
              "JAVA_TOOL_OPTIONS",
              "-Xmx512m -XX:+ExitOnOutOfMemoryError",
              "MUSTER_KAFKA_BOOTSTRAP_SERVERS",
              brokers.addresses(),
              "MUSTER_TOPIC_PARTITIONS",
              "1",
              "MUSTER_TOPIC_REPLICATION",
              "1",
              "MUSTER_SERVICE_KEY",
              folder.resolve("service.key").toString(),
              "MUSTER_FOUNDERS",
              owner.did(),
              "MUSTER_HTTP_PORT",
              "" + port);
      try (MusterProcess service = MusterProcess.start(folder, settings, "serve")) {
        service.awaitLine("ready");
        try (Muster member =
            Muster.builder("http://127.0.0.1:" + port, owner, groupId)
                .timeout(Node.PATIENCE)
                .connect()) {
          member.admin().create("flooded");
          member.worker().handle("echo", ActiveJob::payload).start();
          for (Submission job : flood(brokers, member)) {
            assertThat(job.result().get(4, TimeUnit.MINUTES)).asString(UTF_8).isEqualTo("served");
          }
          assertThat(member.queries().state().getBufferedOps())
              .as("strangers' ops held")
              .isBetween(1L, 1_000L);
          Receipt own = Muster.await(member.ops().publish(orphan(groupId, 0)).first());
          assertThat(own.getReason())
              .as("a member's op still has room to wait")
              .isEqualTo(Reason.PARENT_MISSING);
        }
        assertThat(service.handle().isAlive()).as(service.err()).isTrue();
      }
      AtomicInteger rejected = new AtomicInteger();
      brokers.read("muster.rejected", record -> rejected.incrementAndGet());
      assertThat(rejected).hasValue(WAVES * (2 * LARGE_EACH + SMALL_EACH));
    }
  }

  /** Sends the junk, about 800 MB of it, with one of the member's jobs after each wave. */
  private List<Submission> flood(Brokers brokers, Muster member) {
    List<Submission> jobs = new ArrayList<>();
    Map<String, Object> settings =
        Map.of(
            "bootstrap.servers",
            brokers.addresses(),
            "max.request.size",
            2 << 20,
            "batch.size",
            256 << 10);
    try (var producer =
        new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer())) {
      for (int wave = 0; wave < WAVES; wave++) {
        SigningKey stranger = SigningKey.generate();
        List<ProducerRecord<byte[], byte[]>> junk = new ArrayList<>();
        for (int each = 0; each < SMALL_EACH + LARGE_EACH; each++) {
          int padding = each < SMALL_EACH ? 0 : 850_000;
          SignedOp orphan = VerifiedOp.sign(stranger, orphan(groupId, padding)).signed();
          ByteString otherSignature = ByteString.copyFrom(stranger.sign(new byte[0]));
          junk.add(record(groupId, orphan.toByteArray()));
          junk.add(
              record(
                  groupId, orphan.toBuilder().setSignature(otherSignature).build().toByteArray()));
          String unfounded = GroupIds.of(stranger.did(), "group " + each);
          junk.add(
              padding > 0
                  ? record(groupId, new byte[1_500_000])
                  : record(
                      unfounded,
                      VerifiedOp.sign(stranger, orphan(unfounded, 0)).signed().toByteArray()));
        }
        junk.stream().map(producer::send).toList().forEach(Muster::await);
        jobs.add(member.submit("echo", "served".getBytes(UTF_8)));
      }
    }
    return jobs;
  }

  private Op.Builder orphan(String group, int padding) {
    long nowMs = System.currentTimeMillis();
    return Op.newBuilder()
        .setGroupId(group)
        .setHlc(HybridClock.reading(nowMs, 0))
        .setNonce(ByteString.copyFrom(new byte[padding]))
        .addParents("%016x%064x".formatted(nowMs, random.nextLong()))
        .addActions(Action.newBuilder().setNoop(Noop.getDefaultInstance()));
  }

  private static ProducerRecord<byte[], byte[]> record(String group, byte[] value) {
    return new ProducerRecord<>("muster.ops", Topics.key(group), value);
  }
}
