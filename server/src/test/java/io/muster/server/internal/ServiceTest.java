package io.muster.server.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.muster.ops.SigningKey;
import io.muster.topology.internal.cluster.Doctor;
import io.muster.topology.internal.cluster.Finding;
import io.muster.topology.internal.config.Settings;
import io.muster.topology.internal.config.SettingsException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What keeps the service from starting before it has heard from any broker. */
class ServiceTest {
  @TempDir Path folder;
  private final Map<String, String> usual = new HashMap<>();

  @BeforeEach
  void nameABrokerThatIsNotThere() throws IOException {
    SigningKey key = SigningKey.generate();
    key.save(folder.resolve("service.key"));
    usual.put("service.key", folder.resolve("service.key").toString());
    usual.put("founders", key.did());
    usual.put("state.dir", folder.resolve("state").toString());
    usual.put("http.port", "0");
    try (ServerSocket free = listen()) {
      usual.put("kafka.bootstrap.servers", "127.0.0.1:" + free.getLocalPort());
    }
  }

  @Test
  void anUnreachableClusterIsNamed() {
    Settings settings =
        settings(Map.of("kafka.default.api.timeout.ms", "200", "kafka.request.timeout.ms", "200"));
    String advice = "no answer from Kafka at " + usual.get("kafka.bootstrap.servers");

    assertThat(Doctor.examine(settings))
        .anyMatch(it -> it.level() == Finding.Level.PROBLEM && it.sentence().contains(advice));
    assertThatThrownBy(() -> Service.start(settings))
        .isInstanceOf(StartException.class)
        .hasMessageContaining(advice);
  }

  @Test
  void aPortInUseAndAMissingKeyAreNamed() throws IOException {
    try (ServerSocket other = listen()) {
      String taken = String.valueOf(other.getLocalPort());
      assertThatThrownBy(() -> Service.start(settings(Map.of("http.port", taken))))
          .isInstanceOf(StartException.class)
          .hasMessageContainingAll(taken, "http.port");
    }
    assertThatThrownBy(() -> Service.start(settings(Map.of("service.key", ""))))
        .isInstanceOf(SettingsException.class)
        .hasMessageContaining("muster key new");
  }

  private static ServerSocket listen() throws IOException {
    return new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
  }

  private Settings settings(Map<String, String> changes) {
    Map<String, String> all = new HashMap<>(usual);
    all.putAll(changes);
    return Settings.of(all);
  }
}
