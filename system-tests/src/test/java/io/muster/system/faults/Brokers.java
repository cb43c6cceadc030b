package io.muster.system.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import io.muster.cli.MusterProcess;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListTopicsOptions;
import org.apache.kafka.clients.admin.MemberDescription;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.metadata.storage.Formatter;
import org.apache.kafka.server.common.MetadataVersion;

/** A KRaft cluster on loopback, each node a process that is both broker and controller. */
public final class Brokers implements AutoCloseable {
  private final List<Node> nodes = new ArrayList<>();
  private final List<Integer> ports;
  private final Path folder;
  private final Map<Integer, Map<String, String>> environments = new HashMap<>();

  Brokers(Path folder, int count) throws Exception {
    this(folder, count, KafkaRelease.CURRENT, Map.of());
  }

  /** {@code extra} holds settings for every broker, which replace those given here. */
  public Brokers(Path folder, int count, KafkaRelease release, Map<String, String> extra)
      throws Exception {
    List<Integer> free = Jvms.freePorts(2 * count);
    ports = free.subList(0, count);
    this.folder = folder;
    String voters =
        IntStream.range(0, count)
            .mapToObj(id -> id + "@127.0.0.1:" + free.get(count + id))
            .collect(Collectors.joining(","));
    String clusterId = Uuid.randomUuid().toString();
    for (int id = 0; id < count; id++) {
      Path home = Files.createDirectories(folder.resolve("broker-" + id));
      int port = ports.get(id);
      Path settings = home.resolve("server.properties");
      Files.writeString(
          settings,
          """
          process.roles=broker,controller
          node.id=%1$s
          log.dirs=logs
          listeners=PLAINTEXT://127.0.0.1:%2$s,CONTROLLER://127.0.0.1:%3$s
          advertised.listeners=PLAINTEXT://127.0.0.1:%2$s
          controller.listener.names=CONTROLLER
          controller.quorum.voters=%4$s
          offsets.topic.replication.factor=%5$s
          offsets.topic.num.partitions=3
          transaction.state.log.replication.factor=%5$s
          transaction.state.log.num.partitions=3
          transaction.state.log.min.isr=%6$s
          auto.create.topics.enable=false
          group.initial.rebalance.delay.ms=0
          broker.heartbeat.interval.ms=500
          broker.session.timeout.ms=5000
          log.cleaner.dedupe.buffer.size=16777216
          """
              .formatted(id, port, free.get(count + id), voters, count, count / 2 + 1));
      List<String> lines = extra.entrySet().stream().map(Object::toString).toList();
      Files.write(settings, lines, StandardOpenOption.APPEND);
      if (release == KafkaRelease.CURRENT) format(home.resolve("logs").toString(), id, clusterId);
      else formatOld(home, release, settings, clusterId);
      String classPath = release.brokerClassPath();
      Map<String, String> environment = environments.computeIfAbsent(id, key -> new HashMap<>());
      nodes.add(
          new Node(
              () -> Jvms.start(home, environment, classPath, "kafka.Kafka", settings.toString()),
              () -> isWhole(port)));
    }
  }

  /** Gives a broker a clock of its own, from its next start on. */
  BrokerClock steppableClock(int id) throws IOException {
    BrokerClock clock = new BrokerClock(folder.resolve("clock-" + id), id, addresses());
    environments.get(id).putAll(clock.environment());
    return clock;
  }

  public void start() {
    nodes.forEach(Node::start);
    nodes.forEach(Node::awaitReady);
  }

  public void kill(int id) {
    nodes.get(id).kill();
  }

  List<Node> nodes() {
    return nodes;
  }

  public String addresses() {
    return ports.stream().map(port -> "127.0.0.1:" + port).collect(Collectors.joining(","));
  }

  /** Waits until the service has committed its steps for all the ops that Kafka has now. */
  void awaitCommits() throws Exception {
    try (var consumer = consumer("read_uncommitted");
        Admin admin = Admin.create(Map.of("bootstrap.servers", addresses()))) {
      Map<TopicPartition, Long> ends =
          new HashMap<>(consumer.endOffsets(partitionsOf("muster.ops", consumer)));
      ends.values().removeIf(end -> end == 0);
      await()
          .atMost(Node.PATIENCE)
          .until(
              () ->
                  admin
                      .listConsumerGroupOffsets("muster.service")
                      .partitionsToOffsetAndMetadata()
                      .get(),
              done ->
                  ends.keySet().stream()
                      .allMatch(
                          each ->
                              done.get(each) != null && done.get(each).offset() >= ends.get(each)));
    }
  }

  /** Hands over every committed record of a topic, and waits for transactions that are open. */
  void read(String topic, Consumer<byte[]> reader) {
    try (var consumer = consumer("read_committed")) {
      for (TopicPartition partition : partitionsOf(topic, consumer)) read(partition, reader);
    }
  }

  void read(TopicPartition partition, Consumer<byte[]> reader) {
    try (var consumer = consumer("read_committed");
        var uncommitted = consumer("read_uncommitted")) {
      List<TopicPartition> partitions = List.of(partition);
      consumer.assign(partitions);
      consumer.seekToBeginning(partitions);
      readUpTo(
          uncommitted.endOffsets(partitions), consumer, record -> reader.accept(record.value()));
    }
  }

  /** Starts to watch what is written to a partition from now on, committed or not. */
  Tail tail(TopicPartition partition) {
    var consumer = consumer("read_uncommitted");
    consumer.assign(List.of(partition));
    consumer.seek(partition, consumer.endOffsets(List.of(partition)).get(partition));
    return new Tail(consumer);
  }

  record Tail(KafkaConsumer<byte[], byte[]> consumer) implements AutoCloseable {
    /** Returns the records that Kafka has taken since the last call. */
    List<byte[]> read() {
      return records().stream().map(ConsumerRecord::value).toList();
    }

    List<Long> readTimestamps() {
      return records().stream().map(ConsumerRecord::timestamp).toList();
    }

    private List<ConsumerRecord<byte[], byte[]>> records() {
      List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
      readUpTo(consumer.endOffsets(consumer.assignment()), consumer, records::add);
      return records;
    }

    @Override
    public void close() {
      consumer.close(CloseOptions.timeout(Duration.ZERO));
    }
  }

  /** Returns the id of the broker that leads a partition, once one does. */
  int leaderOf(TopicPartition partition) {
    try (Admin admin = Admin.create(Map.of("bootstrap.servers", addresses()))) {
      return await("a leader of " + partition)
          .atMost(Node.PATIENCE)
          .pollDelay(Duration.ZERO)
          .pollInSameThread()
          .ignoreExceptions()
          .until(
              () ->
                  admin
                      .describeTopics(List.of(partition.topic()))
                      .allTopicNames()
                      .get()
                      .get(partition.topic())
                      .partitions()
                      .get(partition.partition())
                      .leader()
                      .id(),
              id -> id >= 0);
    }
  }

  /** Returns the name of the member of a consumer group that has a partition, if one has. */
  Optional<String> readerOf(String group, TopicPartition partition) throws Exception {
    try (Admin admin = Admin.create(Map.of("bootstrap.servers", addresses()))) {
      return admin.describeConsumerGroups(List.of(group)).all().get().get(group).members().stream()
          .filter(member -> member.assignment().topicPartitions().contains(partition))
          .findFirst()
          .flatMap(MemberDescription::groupInstanceId);
    }
  }

  @Override
  public void close() {
    nodes.forEach(Node::close);
  }

  /**
   * A broker is back once it listens and every replica is in sync, so that the next may be lost.
   */
  private boolean isWhole(int port) throws Exception {
    new Socket(InetAddress.getLoopbackAddress(), port).close();
    try (Admin admin = Admin.create(Map.of("bootstrap.servers", "127.0.0.1:" + port))) {
      if (admin.describeCluster().nodes().get().size() < nodes.size()) return false;
      Set<String> topics =
          admin.listTopics(new ListTopicsOptions().listInternal(true)).names().get();
      return admin.describeTopics(topics).allTopicNames().get().values().stream()
          .flatMap(topic -> topic.partitions().stream())
          .allMatch(partition -> partition.isr().size() == partition.replicas().size());
    }
  }

  private KafkaConsumer<byte[], byte[]> consumer(String isolation) {
    Map<String, Object> settings =
        Map.of(
            "bootstrap.servers",
            addresses(),
            "isolation.level",
            isolation,
            "fetch.max.wait.ms",
            10);
    return new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
  }

  private static List<TopicPartition> partitionsOf(String topic, KafkaConsumer<?, ?> consumer) {
    return consumer.partitionsFor(topic).stream()
        .map(info -> new TopicPartition(topic, info.partition()))
        .toList();
  }

  private static void readUpTo(
      Map<TopicPartition, Long> ends,
      KafkaConsumer<byte[], byte[]> consumer,
      Consumer<ConsumerRecord<byte[], byte[]>> reader) {
    while (ends.keySet().stream().anyMatch(each -> consumer.position(each) < ends.get(each))) {
      consumer.poll(Duration.ofMillis(200)).forEach(reader);
    }
  }

  private static void format(String logs, int id, String clusterId) throws Exception {
    new Formatter()
        .setPrintStream(new PrintStream(OutputStream.nullOutputStream(), false, UTF_8))
        .setClusterId(clusterId)
        .setNodeId(id)
        .setControllerListenerName("CONTROLLER")
        .setMetadataLogDirectory(logs)
        .addDirectory(logs)
        .setReleaseVersion(MetadataVersion.LATEST_PRODUCTION)
        .run();
  }

  private static void formatOld(Path home, KafkaRelease release, Path settings, String clusterId) {
    String[] args = {"format", "--cluster-id=" + clusterId, "--config=" + settings};
    try (MusterProcess tool =
        Jvms.start(home, Map.of(), release.brokerClassPath(), "kafka.tools.StorageTool", args)) {
      tool.awaitExit().ok();
    }
  }
}
