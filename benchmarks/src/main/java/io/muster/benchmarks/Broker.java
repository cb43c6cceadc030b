package io.muster.benchmarks;

import io.muster.embedded.EmbeddedBroker;
import io.muster.embedded.LoopbackPorts;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** One Kafka broker in a process of its own. */
public final class Broker implements AutoCloseable {
  static final String DURABILITY = "Kafka log, one replica, synced when the system chooses";

  private final int port = LoopbackPorts.free();
  private final Child child;

  Broker(RunFolders folders) throws IOException, InterruptedException {
    child =
        Child.start(
            Child.java(Broker.class, folders.folder("kafka").toString(), "" + port),
            folders.log("kafka"));
    child.awaitPort(port);
  }

  /** Runs the broker on a folder and a port until the process is ended. */
  public static void main(String[] arguments) throws InterruptedException {
    EmbeddedBroker.start(Path.of(arguments[0]), Integer.parseInt(arguments[1]));
    Thread.currentThread().join();
  }

  String address() {
    return "127.0.0.1:" + port;
  }

  Admin admin() {
    return Admin.create(settings());
  }

  void createTopic(String name) throws ExecutionException, InterruptedException {
    try (Admin admin = admin()) {
      admin.createTopics(List.of(new NewTopic(name, 1, (short) 1))).all().get();
    }
  }

  KafkaProducer<byte[], byte[]> producer() {
    Map<String, Object> settings = settings();
    settings.putAll(Map.of("linger.ms", 0, "batch.size", 256 << 10));
    return new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer());
  }

  KafkaConsumer<byte[], byte[]> consumer() {
    Map<String, Object> settings = settings();
    settings.putAll(Map.of("isolation.level", "read_committed", "max.poll.records", 5_000));
    return new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
  }

  Map<String, Object> settings() {
    return new HashMap<>(Map.of("bootstrap.servers", address()));
  }

  @Override
  public void close() {
    child.close();
  }
}
