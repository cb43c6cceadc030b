package io.muster.system.cluster;

import static io.muster.topology.internal.cluster.Finding.Level.PROBLEM;
import static io.muster.topology.internal.cluster.Finding.Level.WARNING;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.muster.cli.Shell;
import io.muster.client.Muster;
import io.muster.embedded.EmbeddedBroker;
import io.muster.testkit.TestService;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.kafka.common.quota.ClientQuotaAlteration;
import org.apache.kafka.common.quota.ClientQuotaEntity;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A broker whose defaults and limits were chosen for other tenants. */
@Tag("full")
class BrokerDefaultsTest {
  @TempDir private static Path folder;
  @AutoClose private static EmbeddedBroker broker;

  @AutoClose private final TopicAdmin kafka = new TopicAdmin(broker.bootstrapServers());
  private final Trial untuned = Trial.on(broker.bootstrapServers());
  private final Trial trial = untuned.with("streams.producer.transaction.timeout.ms", 20_000);

  @BeforeAll
  static void startBroker() {
    broker =
        EmbeddedBroker.start(
            folder.resolve("kafka"),
            0,
            Map.of(
                "auto.create.topics.enable", "true",
                "compression.type", "gzip",
                "group.max.session.timeout.ms", "50000",
                "log.cleanup.policy", "compact,delete",
                "log.message.timestamp.type", "LogAppendTime",
                "log.retention.bytes", "100000000",
                "log.retention.ms", "3600000",
                "message.max.bytes", "100000",
                "transaction.max.timeout.ms", "20000",
                "unclean.leader.election.enable", "true"));
  }

  @Test
  void theTopicsOverrideTheDefaultsAndTheOpsShortRetentionIsNamed() throws Exception {
    byte[] large = new byte[200_000];
    new Random(1).nextBytes(large);

    try (TestService service = trial.start();
        Muster owner = Trial.found(service, "tenant")) {
      Trial.runAJob(owner, large);

      assertThat(trial.doctor(PROBLEM)).isEmpty();
      assertThat(trial.doctor(WARNING))
          .filteredOn(it -> it.startsWith(trial.topics().prefix()))
          .satisfiesExactly(
              it -> assertThat(it).startsWith(trial.topics().ops() + ": retention.ms is 3600000"),
              it -> assertThat(it).startsWith(trial.topics().ops() + ": retention.bytes is"));
    }
  }

  @Test
  void aTransactionTimeOutAboveTheBrokersLimitIsRefusedAtOnce() throws Exception {
    String[] parts = {"transaction.max.timeout.ms is 20000", "streams.producer.transaction"};

    assertThat(untuned.doctor(PROBLEM)).singleElement().asString().contains(parts);
    assertThatThrownBy(untuned::start).hasMessageContainingAll(parts);
    assertThat(kafka.names(untuned.topics().prefix())).isEmpty();
  }

  @Test
  void aSessionTimeOutOutsideTheBrokersLimitsIsNamed() {
    assertThat(trial.with("kafka.session.timeout.ms", 55_000).doctor(PROBLEM))
        .singleElement()
        .asString()
        .contains("group.max.session.timeout.ms is 50000");
    assertThat(trial.with("streams.consumer.session.timeout.ms", 900).doctor(PROBLEM))
        .singleElement()
        .asString()
        .contains("group.min.session.timeout.ms is 1000");
  }

  @Test
  void publishingBeforeTheFirstStartDoesNotHaveTheBrokerMakeTheTopic() throws Exception {
    Path home = Files.createDirectory(folder.resolve("home"));
    Files.writeString(home.resolve("config.properties"), "topic.prefix=" + trial.topics().prefix());

    new Shell(home)
        .pipe("{\"op\":\"\"}", "op", "publish", "-", "--kafka", broker.bootstrapServers())
        .fails(1, trial.topics().ops());

    assertThat(kafka.names(trial.topics().prefix())).isEmpty();
  }

  @Test
  void aQuotaThatHoldsForEveryClientIsNamed() throws Exception {
    setQuota(50_000.0);
    try {
      TopicAdmin.patiently()
          .untilAsserted(
              () ->
                  assertThat(trial.doctor(WARNING))
                      .anyMatch(it -> it.contains("producer_byte_rate is 50000")));
    } finally {
      setQuota(null);
    }
  }

  private void setQuota(Double bytesPerSecond) throws Exception {
    var everyone = new ClientQuotaEntity(Collections.singletonMap(ClientQuotaEntity.USER, null));
    var rate = new ClientQuotaAlteration.Op("producer_byte_rate", bytesPerSecond);
    var change = new ClientQuotaAlteration(everyone, List.of(rate));
    kafka.admin().alterClientQuotas(List.of(change)).all().get();
  }
}
