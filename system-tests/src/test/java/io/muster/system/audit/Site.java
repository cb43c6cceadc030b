package io.muster.system.audit;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.cli.Finished;
import io.muster.cli.Shell;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Submission;
import io.muster.client.Worker;
import io.muster.ops.GroupIds;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.proto.Checkpoint;
import io.muster.testkit.TestBroker;
import io.muster.testkit.TestService;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.Serializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;

/** A service with one group, its owner's connection, and a worker that echoes. */
final class Site implements AutoCloseable {
  static final Duration PATIENCE = Duration.ofMinutes(3);

  final Path home;
  final Path keyFile;
  final TestService service;
  final Muster owner;
  private final Worker worker;

  Site(Path home, Map<String, String> settings) throws IOException {
    this.home = home;
    this.keyFile = home.resolve("owner.key");
    this.service = TestService.start(settings);
    service.founder().save(keyFile);
    this.owner = found("site");
    this.worker = owner.worker().handle("echo", job -> job.payload()).start();
  }

  static String kafka() {
    return TestBroker.shared().bootstrapServers();
  }

  /** Creates another group, and returns its owner's connection. */
  Muster found(String name) {
    String groupId = GroupIds.of(service.founder().did(), name);
    Muster muster = Muster.connect(service.url(), service.founder(), groupId);
    muster.admin().create(name);
    return muster;
  }

  /** Runs the jobs {@code NAME-0} and up to their end. */
  void runJobs(String name, int count) {
    List<Submission> jobs =
        IntStream.range(0, count)
            .mapToObj(
                i -> owner.submit(JobRequest.of("echo", name.getBytes(UTF_8)).id(name + "-" + i)))
            .toList();
    for (Submission job : jobs)
      job.result().orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS).join();
  }

  /** Stops the worker, after which the log stands still. */
  void stopWorker() {
    worker.close();
  }

  Checkpoint checkpoint() {
    return Checkpoints.verify(owner.queries().checkpoint()).orElseThrow();
  }

  /** Runs a command as the owner. */
  Finished muster(String... args) {
    Stream<String> options =
        Stream.of(
            "--server", service.url(), "--group", owner.groupId(), "--as", keyFile.toString());
    return new Shell(home).run(Stream.concat(Stream.of(args), options).toArray(String[]::new));
  }

  /** Runs a command as someone who has no key and knows of no service. */
  Finished outsider(String... args) {
    return new Shell(home.resolve("outsider")).run(args);
  }

  static <V> KafkaProducer<String, V> producer(Serializer<V> values, Map<String, Object> extra) {
    Map<String, Object> settings = new HashMap<>(extra);
    settings.put("bootstrap.servers", kafka());
    return new KafkaProducer<>(settings, new StringSerializer(), values);
  }

  /** Returns all committed records that a topic holds now. */
  static List<ConsumerRecord<String, byte[]>> records(String topic) {
    Map<String, Object> settings =
        Map.of(
            "bootstrap.servers",
            kafka(),
            "isolation.level",
            "read_committed",
            "fetch.max.wait.ms",
            20);
    try (KafkaConsumer<String, byte[]> consumer =
        new KafkaConsumer<>(settings, new StringDeserializer(), new ByteArrayDeserializer())) {
      List<TopicPartition> partitions =
          consumer.partitionsFor(topic).stream()
              .map(p -> new TopicPartition(topic, p.partition()))
              .toList();
      consumer.assign(partitions);
      consumer.seekToBeginning(partitions);
      Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
      List<ConsumerRecord<String, byte[]>> records = new ArrayList<>();
      while (partitions.stream().anyMatch(p -> consumer.position(p) < ends.get(p))) {
        consumer.poll(Duration.ofMillis(50)).forEach(records::add);
      }
      return records;
    }
  }

  @Override
  public void close() {
    try (service;
        owner) {
      worker.close();
    }
  }
}
