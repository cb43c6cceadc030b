package io.muster.system.audit;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.Message;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.ops.internal.kafka.Topics;
import io.muster.proto.Op;
import io.muster.serdes.MusterSerdes;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.Serde;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("full")
class ApicurioTest {
  @TempDir private Path home;
  @AutoClose private Site site;
  @AutoClose private Registry registry;

  @Test
  void theServiceRunsBeforeWithAndAfterARealRegistry() throws Exception {
    registry = new Registry(home);
    site = new Site(home, Map.of("registry.url", registry.url()));
    Topics topics = new Topics(site.service.topicPrefix());
    site.runJobs("before", 2);

    registry.start();
    AtomicInteger round = new AtomicInteger();
    await()
        .atMost(Site.PATIENCE)
        .untilAsserted(
            () -> {
              site.runJobs("round" + round.incrementAndGet(), 1);
              site.owner.admin().createContext("context" + round, true);
              assertWrittenAsApicurioWould(topics.events(), MusterSerdes.event());
              assertWrittenAsApicurioWould(topics.roster(), MusterSerdes.job());
              assertWrittenAsApicurioWould(topics.groups(), MusterSerdes.groupRow());
            });
    await()
        .atMost(Site.PATIENCE)
        .untilAsserted(
            () ->
                assertThat(registry.artifacts())
                    .contains(
                        topics.ops() + "-value",
                        topics.rejected() + "-value",
                        "muster/v1/job.proto"));

    sendThroughApicurio("id-in-value", Map.of());
    sendThroughApicurio("id-in-headers", Map.of("apicurio.registry.headers.enabled", true));
    try (Muster direct =
        Muster.builder(site.service.kafkaUrl(), site.service.founder(), site.owner.groupId())
            .topicPrefix(topics.prefix())
            .registryUrl(registry.url())
            .connect()) {
      Muster.await(direct.submit(JobRequest.of("idle", "").id("from-sdk")).accepted());
      assertThat(Site.records(topics.ops()))
          .filteredOn(op -> new String(op.value(), ISO_8859_1).contains("from-sdk"))
          .singleElement()
          .satisfies(op -> assertFramed(op, MusterSerdes.signedOp()));

      registry.stop();
      assertThat(Muster.await(direct.submit("echo", new byte[] {7}).result())).containsExactly(7);
    }
    String export = home.resolve("export").toString();
    site.muster("audit", "export", export).ok();
    site.outsider("audit", "verify", export).ok();
  }

  private void sendThroughApicurio(String jobId, Map<String, Object> settings) throws Exception {
    Op.Builder op = Op.newBuilder();
    op.addActionsBuilder().getScheduleJobBuilder().setJobId(jobId).setKind("idle");
    try (KafkaProducer<String, Message> producer =
        Site.producer(registry.serializer(settings), Map.of())) {
      producer
          .send(
              new ProducerRecord<>(
                  new Topics(site.service.topicPrefix()).ops(),
                  site.owner.groupId(),
                  site.owner.ops().sign(op)))
          .get();
    }
    await().atMost(Site.PATIENCE).until(() -> site.owner.queries().job(jobId).isPresent());
  }

  private void assertWrittenAsApicurioWould(String topic, Serde<? extends Message> serde)
      throws Exception {
    List<ConsumerRecord<String, byte[]>> records = Site.records(topic);
    assertThat(records.get(0).value()[0]).as("bare, from before the registry was up").isNotZero();
    assertFramed(records.get(records.size() - 1), serde);
  }

  private void assertFramed(ConsumerRecord<String, byte[]> read, Serde<? extends Message> serde)
      throws Exception {
    assertThat(read.value()[0]).isZero();
    Message message = serde.deserializer().deserialize(read.topic(), read.value());
    try (var serializer = registry.serializer(Map.of())) {
      assertThat(read.value()).isEqualTo(serializer.serialize(read.topic(), message));
    }
  }
}
