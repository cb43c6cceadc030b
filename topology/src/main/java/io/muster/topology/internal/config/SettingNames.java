package io.muster.topology.internal.config;

import static io.muster.ops.internal.text.Text.quoted;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.AdminClientConfig;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.streams.StreamsConfig;

/** Tells the names that mean something from typos. */
final class SettingNames {
  static final String KAFKA = "kafka.";
  static final String STREAMS = "streams.";

  /** For the settings of Kafka plug-ins, which Muster cannot know. */
  static final String KAFKA_PLUGIN = "kafka.plugin.";

  private static final int NEAR = 3;

  /** Kafka settings that the guarantees rest on, or that one of Muster's own settings makes. */
  private static final Set<String> FIXED =
      Set.of(
          "acks",
          "application.id",
          "application.server",
          "auto.offset.reset",
          "default.interactive.query.isolation.level",
          "enable.auto.commit",
          "enable.idempotence",
          "enable.transactional.statestores",
          "group.id",
          "group.instance.id",
          "isolation.level",
          "num.standby.replicas",
          "num.stream.threads",
          "processing.guarantee",
          "replication.factor",
          "rocksdb.config.setter",
          "state.dir",
          "topology.optimization",
          "transactional.id");

  private static final Set<String> OWN =
      Stream.of(Setting.values()).map(Setting::key).collect(Collectors.toUnmodifiableSet());
  private static final Set<String> ALL = all();

  private SettingNames() {}

  static void check(String name) {
    if (OWN.contains(name)) return;
    if (FIXED.contains(
            name.replaceFirst("^(kafka\\.(plugin\\.)?|streams\\.(\\w+\\.(?=\\w+\\.))??)", ""))
        || FIXED.contains(name.replaceFirst("^streams\\.(consumer|producer)\\.", ""))) {
      throw new SettingsException(name + " cannot be set: Muster sets it itself");
    }
    if (ALL.contains(name) || name.startsWith(KAFKA_PLUGIN)) return;
    if (name.startsWith(KAFKA + "config.providers")) return;
    String advice =
        nearest(name, NEAR)
            .map(near -> "did you mean " + near + "?")
            .orElse("docs/configuration.md lists them");
    throw new SettingsException(quoted(name) + " is not a setting; " + advice);
  }

  /**
   * Returns whether a name is near a setting, or lies in a family of them such as {@code http.}.
   */
  static boolean looksLikeOne(String name) {
    String family = name.substring(0, name.indexOf('.') + 1);
    return (!family.isEmpty() && ALL.stream().anyMatch(known -> known.startsWith(family)))
        || nearest(name, 2).isPresent();
  }

  private static Optional<String> nearest(String name, int within) {
    if (ALL.contains(KAFKA + name)) return Optional.of(KAFKA + name).filter(it -> within == NEAR);
    return ALL.stream()
        .filter(known -> Math.abs(known.length() - name.length()) <= within)
        .filter(known -> distance(name, known) <= within)
        .min(Comparator.comparingInt(known -> distance(name, known)));
  }

  private static int distance(String a, String b) {
    int[] row = IntStream.rangeClosed(0, b.length()).toArray();
    for (int i = 1; i <= a.length(); i++) {
      int diagonal = row[0];
      row[0] = i;
      for (int j = 1; j <= b.length(); j++) {
        int replaced = diagonal + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replaced, 1 + Math.min(row[j], row[j - 1]));
      }
    }
    return row[b.length()];
  }

  private static Set<String> all() {
    Set<String> names = new TreeSet<>(OWN);
    for (String name : ConsumerConfig.configNames()) {
      names.addAll(List.of(KAFKA + name, STREAMS + "consumer." + name));
    }
    for (String name : ProducerConfig.configNames()) {
      names.addAll(List.of(KAFKA + name, STREAMS + "producer." + name));
    }
    AdminClientConfig.configNames().forEach(name -> names.add(KAFKA + name));
    StreamsConfig.configDef().names().forEach(name -> names.add(STREAMS + name));
    return names;
  }
}
