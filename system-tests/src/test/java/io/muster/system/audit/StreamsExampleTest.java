package io.muster.system.audit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.examples.streams.JobEnquiries;
import io.muster.ops.internal.kafka.Topics;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.KafkaStreams;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StreamsExampleTest {
  private static final int JOBS = 12;

  @Test
  void theExampleJoinsItsStreamWithTheRosterOnSeveralPartitions(@TempDir Path home)
      throws Exception {
    Properties settings = JobEnquiries.settings(Site.kafka());
    settings.put("state.dir", home.resolve("state").toString());
    try (Admin admin = Admin.create(Map.of("bootstrap.servers", Site.kafka()))) {
      admin
          .createTopics(
              List.of(
                  new NewTopic("enquiries", 1, (short) 1), new NewTopic("answers", 1, (short) 1)))
          .all()
          .get();
    }
    try (Site site = new Site(home, Map.of());
        KafkaProducer<String, String> producer = Site.producer(new StringSerializer(), Map.of());
        KafkaStreams example =
            new KafkaStreams(
                JobEnquiries.topology(
                    new Topics(site.service.topicPrefix()).roster(), site.owner.groupId()),
                settings)) {
      example.start();
      site.runJobs("job", JOBS);
      List<String> ids = IntStream.range(0, JOBS).mapToObj(i -> "job-" + i).toList();

      // An enquiry is answered from the table as it then stands, so ask until that has caught up.
      await()
          .atMost(Site.PATIENCE)
          .untilAsserted(
              () -> {
                for (String id : ids) producer.send(new ProducerRecord<>("enquiries", id)).get();
                producer.send(new ProducerRecord<>("enquiries", "other")).get();
                assertThat(Site.records("answers"))
                    .extracting(answer -> new String(answer.value(), UTF_8))
                    .containsAll(ids.stream().map(id -> id + " is COMPLETED").toList())
                    .contains("other is unknown");
              });
    }
  }
}
