package io.muster.system.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.cli.Shell;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.kafka.Partitions;
import io.muster.topology.internal.cluster.ClusterVersion;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.kafka.common.TopicPartition;

/** Three places for {@code muster serve}, each with its own port, id and state folder. */
final class Fleet implements AutoCloseable {
  private static final int PLACES = 3;

  private final Path folder;
  private final Brokers brokers;
  private final int partitions;
  private final SigningKey founder = SigningKey.generate();
  private final List<Node> nodes = new ArrayList<>();
  private final List<Map<String, String>> environments = new ArrayList<>();
  private final List<Integer> ports;
  private Release release = Release.CURRENT;

  Fleet(Path folder, Brokers brokers, int partitions) throws IOException {
    this.folder = folder;
    this.brokers = brokers;
    this.partitions = partitions;
    this.ports = Jvms.freePorts(PLACES);
    founder.save(founderFile());
    SigningKey.generate().save(serviceKeyFile());
    for (int place = 0; place < PLACES; place++) {
      Path home = Files.createDirectories(home(place));
      String url = url(place);
      Map<String, String> settings =
          Map.of(
              "MUSTER_KAFKA_BOOTSTRAP_SERVERS",
              brokers.addresses(),
              "MUSTER_TOPIC_PARTITIONS",
              "" + partitions,
              "MUSTER_TOPIC_REPLICATION",
              "" + brokers.nodes().size(),
              "MUSTER_SERVICE_KEY",
              serviceKeyFile().toString(),
              "MUSTER_FOUNDERS",
              founder.did(),
              "MUSTER_INSTANCE_ID",
              id(place),
              "MUSTER_STATE_DIR",
              stateFolder(place).toString(),
              "MUSTER_HTTP_PORT",
              "" + ports.get(place));
      Map<String, String> environment = new HashMap<>(settings);
      environments.add(environment);
      nodes.add(new Node(() -> release.start(home, environment, "serve"), () -> isReady(url)));
    }
  }

  /** Starts two instances, and leaves the third place empty. */
  void start() {
    nodes.subList(0, 2).forEach(Node::start);
    running().forEach(Node::awaitReady);
  }

  /** Chooses what instances run from their next start on. */
  void install(Release release) {
    this.release = release;
  }

  /** Gives an instance a setting from its next start on. */
  void set(Node node, String variable, String value) {
    environments.get(nodes.indexOf(node)).put(variable, value);
  }

  int partitions() {
    return partitions;
  }

  SigningKey founder() {
    return founder;
  }

  Path founderFile() {
    return folder.resolve("founder.key");
  }

  Path serviceKeyFile() {
    return folder.resolve("service.key");
  }

  List<Node> nodes() {
    return nodes;
  }

  List<Node> running() {
    return nodes.stream().filter(Node::isStarted).toList();
  }

  TopicPartition partitionOf(String groupId, String topic) {
    return new TopicPartition(topic, Partitions.of(groupId, partitions));
  }

  /** Returns the running instance to which Kafka has given a group, if there is one. */
  Optional<Node> ownerOf(String groupId) throws Exception {
    String member =
        brokers.readerOf("muster.service", partitionOf(groupId, "muster.ops")).orElse("");
    return running().stream()
        .filter(node -> member.startsWith(ClusterVersion.memberName(id(nodes.indexOf(node)))))
        .findFirst();
  }

  Node awaitOwnerOf(String groupId) {
    return await("an owner of " + groupId)
        .atMost(Node.PATIENCE)
        .until(() -> ownerOf(groupId), Optional::isPresent)
        .orElseThrow();
  }

  /** Returns the text at a path of an instance, whatever its status. */
  String page(Node node, String path) throws IOException {
    var connection = (HttpURLConnection) URI.create(urlOf(node) + path).toURL().openConnection();
    connection.setReadTimeout((int) Node.PATIENCE.toMillis());
    try (InputStream in =
        connection.getResponseCode() == 200
            ? connection.getInputStream()
            : connection.getErrorStream()) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  /** Adds up the series of an instance that start like this. */
  double metric(Node node, String name) throws IOException {
    return page(node, "/metrics")
        .lines()
        .filter(line -> line.startsWith(name))
        .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
        .sum();
  }

  String urlOf(Node node) {
    return url(nodes.indexOf(node));
  }

  Path stateOf(Node node) {
    return stateFolder(nodes.indexOf(node));
  }

  /** Returns every place's URL, starting at one of them, so that clients spread out. */
  String urls(int first) {
    return IntStream.range(first, first + PLACES)
        .mapToObj(place -> url(place % PLACES))
        .collect(Collectors.joining(","));
  }

  /** Exports a group's log, and verifies it against the service's key. */
  void verifyAudit(String groupId) throws IOException {
    Shell shell = new Shell(folder.resolve("auditor"));
    String files = folder.resolve("audit-" + groupId).toString();
    String key = founderFile().toString();
    var export =
        shell.run("audit", "export", files, "--server", urls(0), "--group", groupId, "--as", key);
    assertThat(export.exitCode()).as(export.err()).isZero();
    String serviceKey = SigningKey.load(serviceKeyFile()).did();
    var verify = shell.run("audit", "verify", files, "--service-key", serviceKey);
    assertThat(verify.exitCode()).as(verify.out() + verify.err()).isZero();
  }

  @Override
  public void close() {
    nodes.forEach(Node::close);
  }

  private Path home(int place) {
    return folder.resolve(id(place));
  }

  private Path stateFolder(int place) {
    return home(place).resolve("disk/state");
  }

  private static String id(int place) {
    return "instance-" + place;
  }

  private String url(int place) {
    return "http://127.0.0.1:" + ports.get(place);
  }

  private static boolean isReady(String url) throws IOException {
    var connection = (HttpURLConnection) URI.create(url + "/readyz").toURL().openConnection();
    connection.setReadTimeout(5_000);
    try {
      return connection.getResponseCode() == 200;
    } finally {
      connection.disconnect();
    }
  }
}
