package io.muster.system.service;

import static io.muster.system.service.Ops.schedule;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.cli.MusterProcess;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Receipt;
import io.muster.system.faults.SmallDisk;
import io.muster.testkit.TestBroker;
import java.net.http.HttpClient;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("full")
class FullDiskTest {
  @TempDir Path home;

  @Test
  void anInstanceSaysThatItsDiskIsFullAndGoesOnWithNothingLostOnceThereIsRoom() throws Exception {
    SigningKey owner = SigningKey.generate();
    owner.save(home.resolve("service.key"));
    Topics topics = new Topics("disk-" + UUID.randomUUID());
    Map<String, String> settings = new HashMap<>(Symptoms.QUICK);
    settings.put("kafka.bootstrap.servers", TestBroker.shared().bootstrapServers());
    settings.put("topic.prefix", topics.prefix());
    settings.put("topic.partitions", "1");
    settings.put("topic.replication", "1");
    settings.put("memory.rocksdb", "8MiB");
    settings.put("founders", owner.did());
    settings.put("service.key", home.resolve("service.key").toString());

    try (SmallDisk disk = new SmallDisk(home.resolve("disk"), 128);
        Kafka kafka = new Kafka(topics);
        MusterProcess instance = serve(settings, disk.folder())) {
      String url = instance.awaitLine("ready").substring("ready server=".length());
      Http http =
          new Http(
              HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build(),
              url,
              Ops.forNewGroup(owner));
      Symptoms symptoms = new Symptoms(http, settings);
      http.applied(http.ops().founding());

      disk.fill(instance.handle());
      List<VerifiedOp> ops =
          IntStream.range(0, 100)
              .mapToObj(i -> http.ops().byOwner(schedule("j" + i, "k", 100_000)))
              .toList();
      kafka.publish(ops.subList(0, 99));
      await().atMost(Http.PATIENCE).until(() -> symptoms.readiness() == 503);
      kafka.publish(ops.subList(99, 100));
      symptoms.awaitCause(0, "disk_full", "cannot be written", "make room");
      assertThat(http.text("/healthz")).isEqualTo("ok\n");

      disk.makeRoom(instance.handle());
      assertThat(kafka.receiptsUntil(ops.get(99)))
          .allMatch(receipt -> receipt.getStatus() == Receipt.Status.APPLIED)
          .map(Receipt::getSequence)
          .isEqualTo(LongStream.rangeClosed(1, 101).boxed().toList());
      await().atMost(Http.PATIENCE).until(() -> http.text("/readyz").equals("ready\n"));
      assertThat(http.jobIds(owner, "/jobs?limit=1000")).hasSize(100);
      assertThat(http.metric("muster_state_rebuilds_total{cause=\"damaged\"}")).isZero();
    }
  }

  private MusterProcess serve(Map<String, String> settings, Path folder) {
    List<String> args =
        new ArrayList<>(List.of("serve", "--port", "0", "--data", folder.toString()));
    settings.forEach((name, value) -> args.addAll(List.of("--set", name + "=" + value)));
    return MusterProcess.start(home, args.toArray(String[]::new));
  }
}
