package io.muster.embedded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EmbeddedBrokerTest {
  @TempDir Path dir;

  @Test
  void keepsItsTopicsAcrossARestartOnAnotherPort() throws Exception {
    try (EmbeddedBroker broker = EmbeddedBroker.start(dir, 0);
        Admin admin = adminOf(broker)) {
      admin.createTopics(List.of(new NewTopic("kept", 1, (short) 1))).all().get();
      assertThatThrownBy(() -> EmbeddedBroker.start(dir, 0))
          .hasMessageContaining("another broker is using");
    }
    try (EmbeddedBroker broker = EmbeddedBroker.start(dir, 0);
        Admin admin = adminOf(broker)) {
      assertThat(admin.listTopics().names().get()).containsExactly("kept");
    }
  }

  @Test
  void namesABusyPort() throws Exception {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      assertThatThrownBy(() -> EmbeddedBroker.start(dir, taken.getLocalPort()))
          .hasMessageContaining("port " + taken.getLocalPort() + " is in use");
    }
  }

  private static Admin adminOf(EmbeddedBroker broker) {
    return Admin.create(Map.<String, Object>of("bootstrap.servers", broker.bootstrapServers()));
  }

  @Test
  @Tag("full")
  void brokersWithTheSameVotersFormOneCluster() throws Exception {
    List<Integer> ports = new ArrayList<>();
    while (ports.size() < 4) {
      int port = LoopbackPorts.free();
      if (!ports.contains(port)) ports.add(port);
    }
    String voters = "7@127.0.0.1:%d,8@127.0.0.1:%d".formatted(ports.get(2), ports.get(3));
    IntFunction<EmbeddedBroker> node =
        at ->
            EmbeddedBroker.start(
                dir.resolve("node" + at),
                ports.get(at),
                Map.of(
                    "node.id",
                    "" + (7 + at),
                    "controller.quorum.voters",
                    voters,
                    "controlled.shutdown.enable",
                    "false",
                    "listeners",
                    "PLAINTEXT://127.0.0.1:%d,CONTROLLER://127.0.0.1:%d"
                        .formatted(ports.get(at), ports.get(2 + at))));
    CompletableFuture<EmbeddedBroker> other = CompletableFuture.supplyAsync(() -> node.apply(1));
    try (EmbeddedBroker first = node.apply(0);
        EmbeddedBroker unused = other.join();
        Admin admin = adminOf(first)) {
      var created = admin.createTopics(List.of(new NewTopic("twice", 1, (short) 2)));
      assertThat(created.replicationFactor("twice").get()).isEqualTo(2);
    }
  }
}
