package io.muster.benchmarks;

import io.muster.embedded.EmbeddedBroker;
import io.muster.embedded.LoopbackPorts;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** A Kafka cluster: one broker, or several that each hold all data. Each is a process. */
public final class Broker implements AutoCloseable {
  static final String DURABILITY = "a crash of any process, but not a power cut";

  private final List<Integer> ports = new ArrayList<>();
  private final List<Child> nodes = new ArrayList<>();

  Broker(RunFolders folders) throws IOException, InterruptedException {
    this(folders, 1);
  }

  Broker(RunFolders folders, int count) throws IOException, InterruptedException {
    Set<Integer> free = new LinkedHashSet<>();
    while (free.size() < 2 * count) free.add(LoopbackPorts.free());
    ports.addAll(List.copyOf(free).subList(0, count));
    List<Integer> controllers = List.copyOf(free).subList(count, 2 * count);
    for (int node = 0; node < count; node++) {
      String name = "kafka-" + (node + 1) + "-of-" + count;
      ProcessBuilder command =
          Child.java(Broker.class, folders.folder(name).toString(), "" + ports.get(node));
      if (count > 1) command.command().addAll(clusterSettings(node, controllers));
      nodes.add(Child.talking(command, folders.log(name)));
    }
    for (Child node : nodes) node.awaitLine();
  }

  /** Runs a broker on a folder and a port, with NAME=VALUE settings, until the process is ended. */
  public static void main(String[] arguments) throws InterruptedException {
    Map<String, String> settings =
        Stream.of(arguments)
            .skip(2)
            .map(setting -> setting.split("=", 2))
            .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1]));
    System.out.println(
        EmbeddedBroker.start(Path.of(arguments[0]), Integer.parseInt(arguments[1]), settings)
            .bootstrapServers());
    Thread.currentThread().join();
  }

  String address() {
    return ports.stream().map(port -> "127.0.0.1:" + port).collect(Collectors.joining(","));
  }

  int replicas() {
    return nodes.size();
  }

  /** Says what a record that this cluster has acknowledged survives. */
  String survives() {
    return replicas() == 1 ? DURABILITY : "the loss of any one broker with its disk";
  }

  Admin admin() {
    return Admin.create(settings());
  }

  void createTopic(String name) throws ExecutionException, InterruptedException {
    try (Admin admin = admin()) {
      admin.createTopics(List.of(new NewTopic(name, 1, (short) replicas()))).all().get();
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
    // The last node of a quorum cannot stop in good order, and the data is about to be deleted.
    nodes.forEach(node -> node.process().destroyForcibly());
    nodes.forEach(Child::close);
  }

  private List<String> clusterSettings(int node, List<Integer> controllers) {
    String voters =
        IntStream.range(0, ports.size())
            .mapToObj(id -> id + "@127.0.0.1:" + controllers.get(id))
            .collect(Collectors.joining(","));
    return List.of(
        "node.id=" + node,
        "controller.quorum.voters=" + voters,
        "listeners=PLAINTEXT://127.0.0.1:%d,CONTROLLER://127.0.0.1:%d"
            .formatted(ports.get(node), controllers.get(node)),
        "offsets.topic.replication.factor=" + ports.size(),
        "transaction.state.log.replication.factor=" + ports.size(),
        "transaction.state.log.min.isr=2",
        "min.insync.replicas=2");
  }
}
