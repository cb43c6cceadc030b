package io.muster.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.checkers.internal.Guarantees;
import io.muster.checkers.internal.Violation;
import io.muster.client.Muster;
import io.muster.embedded.LoopbackPorts;
import io.muster.load.internal.Load;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.op.VerifiedOp;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.TopicPartition;

/**
 * One {@code muster serve} process with the shipped defaults, and the key that founds its groups.
 */
final class ServiceProcess implements AutoCloseable {
  private static final long EXPIRY_GRACE_MS = 10_000;

  private final RunFolders folders;
  private final Broker broker;
  private final Topics topics;
  private final SigningKey founder = SigningKey.generate();
  private final Path founderFile;
  private final String javaOptions;
  private final List<Instance> instances = new ArrayList<>();

  /** One {@code muster serve} process. */
  record Instance(String url, Child process) {
    /** Waits until a series without labels has reached a value. */
    void awaitMetric(String name, double least) throws IOException, InterruptedException {
      long startNanos = System.nanoTime();
      while (metric(name) < least) {
        if (Load.secondsSince(startNanos) > Load.TIME_LIMIT.toSeconds())
          throw process.failure("kept " + name + " below " + least);
        Thread.sleep(200);
      }
    }

    private double metric(String name) throws IOException {
      try (InputStream in = URI.create(url + "/metrics").toURL().openStream()) {
        return new String(in.readAllBytes(), UTF_8)
            .lines()
            .filter(line -> line.startsWith(name + " "))
            .mapToDouble(line -> Double.parseDouble(line.substring(name.length())))
            .sum();
      }
    }
  }

  /**
   * Starts one instance. {@code name} is the topic prefix, and {@code javaOptions} go to the JVM.
   */
  ServiceProcess(RunFolders folders, Broker broker, String name, String javaOptions)
      throws IOException, InterruptedException {
    this.folders = folders;
    this.broker = broker;
    this.topics = new Topics(name);
    this.javaOptions = javaOptions;
    this.founderFile = folders.folder(name).resolve("founder.key");
    founder.save(founderFile);
    SigningKey.generate().save(founderFile.resolveSibling("service.key"));
    instances.add(launch(0, LoopbackPorts.free()));
  }

  /** Starts another instance, and returns once it listens. */
  void addInstance() throws IOException, InterruptedException {
    instances.add(launch(instances.size(), LoopbackPorts.free()));
  }

  /** Starts an instance that has ended again, with its state and its port. */
  void restart(int number) throws IOException, InterruptedException {
    Instance ended = instances.get(number);
    ended.process().close();
    instances.set(number, launch(number, URI.create(ended.url()).getPort()));
  }

  List<Instance> instances() {
    return instances;
  }

  Child process() {
    return instances.get(0).process();
  }

  Path stateFolder(int number) {
    return founderFile.resolveSibling("state-" + number);
  }

  SigningKey founder() {
    return founder;
  }

  Conditions conditions() {
    String brokers =
        broker.replicas() == 1
            ? ""
            : "; %1$d brokers, replication %1$d, 2 in sync".formatted(broker.replicas());
    String options = javaOptions.isEmpty() ? "" : "; " + javaOptions;
    return new Conditions(Conditions.SHIPPED.settings() + brokers + options, broker.survives());
  }

  /** Starts a command against this service, as a key in a group. */
  Child start(SigningKey key, String groupId, String... arguments) throws IOException {
    Path keyFile = founderFile.resolveSibling(UUID.randomUUID() + ".key");
    key.save(keyFile);
    ProcessBuilder command = command(arguments);
    command
        .command()
        .addAll(List.of("--server", urls(), "--group", groupId, "--as", keyFile.toString()));
    return Child.start(command, folders.log("commands"));
  }

  /** Creates a group, and returns its owner's connection. */
  Muster found(String name) {
    Muster owner = overHttp(founder, GroupIds.of(founder.did(), name));
    owner.admin().create(name);
    return owner;
  }

  Muster overHttp(SigningKey key, String groupId) {
    return Muster.connect(urls(), key, groupId);
  }

  Muster overKafka(SigningKey key, String groupId) {
    return Muster.builder("kafka://" + broker.address(), key, groupId)
        .topicPrefix(topics.prefix())
        .queryUrl(urls())
        .connect();
  }

  /** Publishes signed ops, and returns the seconds until the pipeline has committed them all. */
  double publish(Iterable<VerifiedOp> ops) throws ExecutionException, InterruptedException {
    try (KafkaProducer<byte[], byte[]> producer = broker.producer();
        Admin admin = broker.admin()) {
      producer.partitionsFor(topics.ops());
      List<Future<RecordMetadata>> sent = new ArrayList<>();
      long startNanos = System.nanoTime();
      for (VerifiedOp op : ops) {
        byte[] key = Topics.key(op.groupId());
        sent.add(producer.send(new ProducerRecord<>(topics.ops(), key, op.signed().toByteArray())));
      }
      Map<TopicPartition, Long> last = new HashMap<>();
      for (Future<RecordMetadata> each : sent) {
        last.put(new TopicPartition(topics.ops(), each.get().partition()), each.get().offset());
      }
      while (!last.isEmpty()) {
        if (Load.secondsSince(startNanos) > Load.TIME_LIMIT.toSeconds()) {
          throw new IllegalStateException("the pipeline stopped before " + last);
        }
        Thread.sleep(10);
        Map<TopicPartition, OffsetAndMetadata> committed =
            admin
                .listConsumerGroupOffsets(topics.prefix() + ".service")
                .partitionsToOffsetAndMetadata()
                .get();
        committed.forEach(
            (partition, next) -> {
              if (next != null && next.offset() > last.getOrDefault(partition, Long.MAX_VALUE)) {
                last.remove(partition);
              }
            });
      }
      return Load.secondsSince(startNanos);
    }
  }

  /** Exports a group's audit log, and returns the seconds that {@code audit verify} takes on it. */
  double secondsToVerify(String groupId) throws IOException, InterruptedException {
    String folder = folders.data().resolve("audit-" + groupId).toString();
    try (Child export = start(founder, groupId, "audit", "export", folder)) {
      export.finish();
    }
    folders.awaitQuiet();
    long startNanos = System.nanoTime();
    run("audit", "verify", folder);
    return Load.secondsSince(startNanos);
  }

  /** Puts every event that the service has published through the checkers of the six guarantees. */
  void checkGuarantees() {
    List<TopicPartition> partitions;
    try (KafkaConsumer<byte[], byte[]> consumer = broker.consumer()) {
      partitions =
          consumer.partitionsFor(topics.events()).stream()
              .map(info -> new TopicPartition(info.topic(), info.partition()))
              .toList();
    }
    // A group keeps to one partition, so each can be checked by itself.
    partitions.parallelStream().forEach(this::checkGuarantees);
  }

  private void checkGuarantees(TopicPartition partition) {
    Guarantees guarantees = new Guarantees(EXPIRY_GRACE_MS);
    long nowMs = System.currentTimeMillis();
    try (KafkaConsumer<byte[], byte[]> consumer = broker.consumer()) {
      consumer.assign(List.of(partition));
      consumer.seekToBeginning(List.of(partition));
      long end = Collections.max(consumer.endOffsets(List.of(partition)).values());
      while (consumer.position(partition) < end) {
        consumer.poll(KafkaLimit.POLL).forEach(record -> guarantees.event(record.value()));
      }
    }
    List<Violation> violations = guarantees.finish(nowMs);
    if (!violations.isEmpty()) {
      throw new IllegalStateException("a guarantee was broken: " + violations.get(0));
    }
  }

  @Override
  public void close() {
    instances.forEach(instance -> instance.process().close());
  }

  String urls() {
    return instances.stream().map(Instance::url).collect(Collectors.joining(","));
  }

  private Instance launch(int number, int port) throws IOException, InterruptedException {
    ProcessBuilder serve = command("serve");
    Map<String, String> environment = serve.environment();
    environment.put("MUSTER_KAFKA_BOOTSTRAP_SERVERS", broker.address());
    environment.put("MUSTER_TOPIC_PREFIX", topics.prefix());
    environment.put("MUSTER_TOPIC_REPLICATION", "" + broker.replicas());
    environment.put("MUSTER_INSTANCE_ID", "instance-" + number);
    environment.put("MUSTER_STATE_DIR", stateFolder(number).toString());
    environment.put("MUSTER_SERVICE_KEY", founderFile.resolveSibling("service.key").toString());
    environment.put("MUSTER_FOUNDERS", founder.did());
    environment.put("MUSTER_HTTP_PORT", "" + port);
    environment.merge("MUSTER_JAVA_OPTS", javaOptions, (given, ours) -> given + " " + ours);
    Child child = Child.start(serve, folders.log(topics.prefix() + "-" + number));
    child.awaitPort(port);
    return new Instance("http://127.0.0.1:" + port, child);
  }

  private void run(String... arguments) throws IOException, InterruptedException {
    try (Child command = Child.start(command(arguments), folders.log("commands"))) {
      command.finish();
    }
  }

  private ProcessBuilder command(String... arguments) throws IOException {
    Path launcher = folders.root().resolve("cli/target/muster/bin/muster");
    ProcessBuilder command = new ProcessBuilder("bash", launcher.toString());
    command.command().addAll(List.of(arguments));
    command.environment().put("MUSTER_HOME", folders.folder("home").toString());
    return command;
  }
}
