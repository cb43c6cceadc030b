package io.muster.system.faults;

import io.muster.embedded.LoopbackPorts;
import io.muster.testkit.TestBroker;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.streams.state.HostInfo;

/**
 * What the other instances can see of one: a static member of a consumer group, and a port. The
 * port can fail while the member lives. Nothing ever reads from it, as if the process were paused.
 */
final class FakeInstance implements AutoCloseable {
  private static final int BACKLOG = 1_000;

  final String name;
  final String process;
  private final InetSocketAddress address =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), LoopbackPorts.free());
  private final CompletableFuture<Void> polling;
  private ServerSocket port;
  private volatile Set<TopicPartition> partitions = Set.of();
  private volatile String memberId = "";
  private volatile boolean commits;
  private volatile boolean closed;

  /** Joins a group that reads the topic of the same name. */
  FakeInstance(String group, String name) throws IOException {
    this.name = name;
    this.process = group + "-" + UUID.randomUUID();
    openPort();
    Map<String, Object> settings =
        Map.of(
            "bootstrap.servers",
            TestBroker.shared().bootstrapServers(),
            "group.id",
            group,
            "group.instance.id",
            name + "-1",
            "client.id",
            process + "-StreamThread-1-consumer",
            "session.timeout.ms",
            900_000,
            "heartbeat.interval.ms",
            50,
            "fetch.max.wait.ms",
            20,
            "enable.auto.commit",
            false);
    polling = CompletableFuture.runAsync(() -> poll(group, settings), it -> new Thread(it).start());
  }

  HostInfo address() {
    return new HostInfo(address.getAddress().getHostAddress(), address.getPort());
  }

  Set<TopicPartition> partitions() {
    return partitions;
  }

  String memberId() {
    return memberId;
  }

  void keepCommitting() {
    commits = true;
  }

  void openPort() throws IOException {
    port = new ServerSocket(address.getPort(), BACKLOG, address.getAddress());
  }

  void closePort() throws IOException {
    port.close();
  }

  /** Fills the port's queue, after which the kernel ignores connections as a lost host would. */
  void silencePort() throws IOException {
    for (int ignored = 0; ignored < 2; ) {
      try (Socket socket = new Socket()) {
        socket.connect(address, 100);
      } catch (SocketTimeoutException full) {
        ignored++;
      }
    }
  }

  @Override
  public void close() throws IOException {
    closed = true;
    closePort();
    polling.join();
  }

  private void poll(String topic, Map<String, Object> settings) {
    try (var consumer =
        new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      consumer.subscribe(List.of(topic));
      for (long offset = 0; !closed; offset++) {
        consumer.poll(Duration.ofMillis(20));
        partitions = consumer.assignment();
        memberId = consumer.groupMetadata().memberId();
        if (!commits) continue;
        for (TopicPartition partition : partitions) {
          consumer.commitAsync(Map.of(partition, new OffsetAndMetadata(offset)), null);
        }
      }
    }
  }
}
