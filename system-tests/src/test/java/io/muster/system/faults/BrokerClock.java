package io.muster.system.faults;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** The wall clock of one broker's process, which libfaketime lets a test step while it runs. */
final class BrokerClock {
  private final Path file;
  private final int brokerId;
  private final String addresses;
  private final String probeTopic;

  BrokerClock(Path file, int brokerId, String addresses) throws IOException {
    this.file = file;
    this.brokerId = brokerId;
    this.addresses = addresses;
    this.probeTopic = "clock-of-broker-" + brokerId;
    write(Duration.ZERO);
  }

  /** Returns the variables to start the broker with. */
  Map<String, String> environment() {
    return Map.of(
        "LD_PRELOAD", "/usr/$LIB/faketime/libfaketimeMT.so.1",
        "FAKETIME_TIMESTAMP_FILE", file.toString(),
        "FAKETIME_CACHE_DURATION", "1",
        "FAKETIME_DONT_FAKE_MONOTONIC", "1",
        "FAKETIME_FORCE_MONOTONIC_FIX", "0");
  }

  /** Puts the clock whole seconds ahead of the true time, and waits until the broker reads that. */
  void set(Duration ahead) throws Exception {
    createProbeTopic();
    write(ahead);
    Map<String, Object> settings =
        Map.of("bootstrap.servers", addresses, "linger.ms", 0, "enable.idempotence", false);
    try (var producer =
        new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer())) {
      await()
          .atMost(Node.PATIENCE)
          .until(
              () -> {
                long beforeMs = System.currentTimeMillis();
                var appended = producer.send(new ProducerRecord<>(probeTopic, new byte[0])).get();
                long trueMs = appended.timestamp() - ahead.toMillis();
                return beforeMs <= trueMs && trueMs <= System.currentTimeMillis();
              });
    }
  }

  private void createProbeTopic() throws Exception {
    try (Admin admin = Admin.create(Map.of("bootstrap.servers", addresses))) {
      if (admin.listTopics().names().get().contains(probeTopic)) return;
      NewTopic topic =
          new NewTopic(probeTopic, Map.of(0, List.of(brokerId)))
              .configs(
                  Map.of("message.timestamp.type", "LogAppendTime", "min.insync.replicas", "1"));
      admin.createTopics(List.of(topic)).all().get();
    }
  }

  private void write(Duration ahead) throws IOException {
    Path draft = file.resolveSibling(file.getFileName() + ".new");
    Files.writeString(draft, "%+d\n".formatted(ahead.toSeconds()));
    Files.move(draft, file, ATOMIC_MOVE);
  }
}
