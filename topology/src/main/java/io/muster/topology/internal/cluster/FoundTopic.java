package io.muster.topology.internal.cluster;

import java.util.Optional;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.TopicDescription;

/** A topic as the brokers describe it. */
record FoundTopic(TopicDescription description, Config config) {
  String name() {
    return description.name();
  }

  /** A managed service may keep a setting to itself. */
  Optional<String> setting(String key) {
    return valueIn(config, key);
  }

  static Optional<String> valueIn(Config config, String key) {
    return Optional.ofNullable(config.get(key)).map(ConfigEntry::value);
  }
}
