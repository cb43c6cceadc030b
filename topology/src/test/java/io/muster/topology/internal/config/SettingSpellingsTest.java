package io.muster.topology.internal.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SettingSpellingsTest {
  @ParameterizedTest
  @CsvSource({
    "HEARTBEAT_INTERVAL, 30 s, 30000",
    "HEARTBEAT_INTERVAL, 1m30s, 90000",
    "HEARTBEAT_INTERVAL, 2 Minutes, 120000",
    "HEARTBEAT_INTERVAL, PT0.5S, 500",
    "MEMORY_ROCKSDB, 64 MiB, 67108864",
    "MEMORY_ROCKSDB, 64MB, 67108864",
    "MEMORY_ROCKSDB, 64m, 67108864",
    "MEMORY_ROCKSDB, 64Mi, 67108864",
    "MEMORY_ROCKSDB, 67108864, 67108864",
    "MEMORY_ROCKSDB, 1.5gib, 1610612736",
    "HTTP_RATE, '10,000', 10000",
    "THREADS, 2.0, 2",
    "HTTP_PORT, '\"8080\"', 8080"
  })
  void anAmount(Setting setting, String typed, long meant) {
    assertThat(Settings.of(Map.of(setting.key(), typed)).amount(setting)).isEqualTo(meant);
  }

  @ParameterizedTest
  @CsvSource({
    "heartbeat.interval, 0s",
    "memory.rocksdb, 512k",
    "threads, 0.0",
    "threads, 1.5",
    "standby.replicas, -1"
  })
  void anAmountOutOfRangeIsRefused(String name, String typed) {
    assertThatThrownBy(() -> Settings.of(Map.of(name, typed)))
        .hasMessageContaining(name + " must be");
  }

  @Test
  void anAddressNeedsNoScheme() {
    Settings plain =
        Settings.of(
            Map.of("http.advertised.url", "node-1:7411", "registry.url", "HTTP://registry/v2/"));
    Settings secure =
        Settings.of(Map.of("http.advertised.url", "node-1:7411", "http.tls.keystore", "k.p12"));

    assertThat(plain.text(Setting.HTTP_ADVERTISED_URL)).isEqualTo("http://node-1:7411");
    assertThat(plain.text(Setting.REGISTRY_URL)).isEqualTo("http://registry/v2/");
    assertThat(secure.text(Setting.HTTP_ADVERTISED_URL)).isEqualTo("https://node-1:7411");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "kafka://a:1/, KAFKA://b:2|a:1,b:2",
        "localhost|localhost:9092",
        "[::1]:9093|[::1]:9093"
      })
  void brokers(String typed, String meant) {
    Settings settings = Settings.of(Map.of("kafka.bootstrap.servers", typed));

    assertThat(new KafkaSettings(settings).bootstrapServers()).isEqualTo(meant);
  }
}
