package io.muster.system.cluster;

import static io.muster.topology.internal.cluster.Finding.Level.PROBLEM;
import static io.muster.topology.internal.cluster.Finding.Level.WARNING;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.muster.client.Muster;
import io.muster.ops.internal.kafka.Topics;
import io.muster.testkit.TestBroker;
import io.muster.testkit.TestService;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Topics that are trimmed, grown, altered or made again under a service that has run. */
@Tag("full")
class ChangedTopicsTest {
  private final String servers = TestBroker.shared().bootstrapServers();
  private final Trial trial = Trial.on(servers);
  private final Topics topics = trial.topics();

  @AutoClose private final TopicAdmin kafka = new TopicAdmin(servers);
  @AutoClose private final TestService service = trial.start();

  @Test
  void opsThatWereTrimmedUnreadStopTheServiceUntilTheLossIsAccepted() throws Exception {
    runAJobIn("a");
    long start;
    try (var unused = kafka.block(topics.ops())) {
      writeAnOp();
      start = kafka.trim(topics.ops());
      TopicAdmin.patiently().until(() -> page("/healthz").equals("stopped\n"));
    }

    String[] parts = {topics.ops(), "to " + (start - 1) + " ", "--reset-offsets --to-earliest"};
    assertThatThrownBy(service::restart).hasMessageContainingAll(parts);
    assertThat(trial.doctor(PROBLEM)).anySatisfy(it -> assertThat(it).contains(parts));

    var earliest = Map.of(new TopicPartition(topics.ops(), 0), new OffsetAndMetadata(start));
    TopicAdmin.patiently()
        .ignoreExceptions()
        .untilAsserted(
            () -> kafka.admin().alterConsumerGroupOffsets(group(), earliest).all().get());
    service.restart();
    runAJobIn("b");
  }

  @Test
  void trimmedOpsThatWereAppliedAreNoLossThoughItCannotBeToldOnceTheOffsetsExpire()
      throws Exception {
    runAJobIn("a");
    service.stop();
    kafka.trim(topics.ops());
    assertThat(trial.doctor(PROBLEM)).isEmpty();
    assertThat(trial.doctor(WARNING)).noneMatch(it -> it.startsWith(topics.ops()));

    TopicAdmin.patiently()
        .ignoreExceptions()
        .untilAsserted(() -> kafka.admin().deleteConsumerGroups(List.of(group())).all().get());
    assertThat(trial.doctor(WARNING)).anyMatch(it -> it.contains("offsets.retention.minutes"));
    service.restart();
    runAJobIn("b");
  }

  @Test
  void aServiceWhoseChangelogIsGoneDoesNotStartAsIfItHadNoGroups() throws Exception {
    runAJobIn("a");
    service.stop();
    kafka.delete(trial.changelog());
    String[] parts = {trial.changelog(), "state", "muster restore"};

    assertThat(trial.doctor(PROBLEM)).anySatisfy(it -> assertThat(it).contains(parts));
    assertThatThrownBy(service::restart).hasMessageContainingAll(parts);
    assertThatThrownBy(service::restart).hasMessageContainingAll(parts);
  }

  @Test
  void theLossOfAnyOtherTopicIsNamed() throws Exception {
    runAJobIn("a");
    service.stop();
    List<String> lost = List.of(topics.ops(), topics.roster(), topics.groups());
    for (String topic : lost) kafka.delete(topic);

    assertThat(trial.doctor(WARNING))
        .filteredOn(it -> it.contains("has been deleted"))
        .map(it -> it.substring(0, it.indexOf(':')))
        .containsExactlyInAnyOrderElementsOf(lost);

    kafka.delete(topics.events());
    assertThat(trial.doctor(WARNING))
        .anyMatch(it -> it.startsWith(topics.events()) && it.contains("has been deleted"));
  }

  @Test
  void aTopicThatIsMadeAgainStopsTheRunningService() throws Exception {
    kafka.delete(topics.events());
    kafka.create(topics.events(), 1, 1, Map.of());

    TopicAdmin.patiently().until(() -> page("/healthz").equals("stopped\n"));
  }

  @Test
  void addedPartitionsMisplaceNoEventAndAreReported() throws Exception {
    assertThat(page("/metrics")).contains("\nmuster_topic_problems 0.0");
    kafka.grow(topics.events(), 64);
    TopicAdmin.patiently().until(() -> page("/metrics").contains("\nmuster_topic_problems 1.0"));
    kafka.set(topics.events(), "cleanup.policy", "compact");
    TopicAdmin.patiently().until(() -> page("/metrics").contains("\nmuster_topic_problems 2.0"));

    // The producer first hears of the topic here, so it knows of all the partitions.
    runAJobIn("a");

    assertThat(trial.doctor(PROBLEM)).anyMatch(it -> it.contains("it has 64 partitions"));
  }

  @Test
  void growingEveryTopicAndTheSettingWithThemIsRefused() throws Exception {
    for (int i = 0; i < 12; i++) Trial.found(service, "group " + i).close();
    service.stop();
    for (String topic : kafka.names(topics.prefix())) kafka.grow(topic, 4);
    Trial grown = trial.with("topic.partitions", 4);

    assertThat(grown.doctor(PROBLEM)).anyMatch(it -> it.contains("partitions have been added"));
    assertThatThrownBy(() -> grown.start().close()).hasMessageContaining("have been added");
  }

  private void runAJobIn(String name) throws Exception {
    try (Muster owner = Trial.found(service, name)) {
      Trial.runAJob(owner);
    }
  }

  private void writeAnOp() throws Exception {
    try (var producer =
        new KafkaProducer<>(
            Map.<String, Object>of("bootstrap.servers", servers),
            new StringSerializer(),
            new StringSerializer())) {
      producer.send(new ProducerRecord<>(topics.ops(), "unread")).get();
    }
  }

  private String group() {
    return topics.prefix() + ".service";
  }

  private String page(String path) throws Exception {
    HttpRequest request = HttpRequest.newBuilder(URI.create(service.url() + path)).build();
    return HttpClient.newHttpClient().send(request, HttpResponse.BodyHandlers.ofString()).body();
  }
}
