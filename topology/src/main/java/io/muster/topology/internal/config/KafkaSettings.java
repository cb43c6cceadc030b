package io.muster.topology.internal.config;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.admin.AdminClientConfig;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.streams.StreamsConfig;

/** The settings of each Kafka client: Muster's choices, overlaid with the operator's. */
public final class KafkaSettings {
  /** The largest record batch in any of Muster's topics. No record that it writes exceeds 1 MB. */
  public static final int MAX_BATCH_BYTES = 2 << 20;

  private static final String BOOTSTRAP = "bootstrap.servers";
  private static final String API_TIMEOUT = "default.api.timeout.ms";
  private static final int API_TIMEOUT_MS = 30_000;

  /**
   * Each could make a second run of an op differ from one that has been answered. 0.1.0 took them.
   */
  private static final Set<String> IGNORED =
      Set.of(
          "default.production.exception.handler",
          "default.timestamp.extractor",
          "processing.exception.handler",
          "production.exception.handler");

  private final Settings settings;

  public KafkaSettings(Settings settings) {
    this.settings = settings;
  }

  public String bootstrapServers() {
    return String.valueOf(admin().get(BOOTSTRAP));
  }

  /** Returns how long an administrative call waits for the brokers. */
  public long patienceMs() {
    String given = String.valueOf(admin().get(API_TIMEOUT));
    return given.matches("\\d{1,9}") ? Long.parseLong(given) : API_TIMEOUT_MS;
  }

  public Map<String, Object> admin() {
    return withOperators(Map.of(API_TIMEOUT, API_TIMEOUT_MS, "request.timeout.ms", 15_000));
  }

  /** For ops. A chore's producer must not hold up a stream thread for long. */
  public Map<String, Object> producer(int maxBlockMs) {
    return withOperators(
        Map.of(
            "linger.ms", 0,
            "batch.size", 128 << 10,
            "max.request.size", MAX_BATCH_BYTES,
            "max.block.ms", maxBlockMs,
            "retry.backoff.ms", 20,
            "request.timeout.ms", 10_000,
            "delivery.timeout.ms", 25_000));
  }

  /** For reading events. An event can be near 1 MB once unpacked, so a poll takes few. */
  public Map<String, Object> eventReader() {
    return withOperators(
        Map.of(
            "isolation.level",
            "read_committed",
            "enable.auto.commit",
            false,
            "allow.auto.create.topics",
            false,
            "auto.offset.reset",
            "earliest",
            "max.poll.records",
            16,
            "fetch.max.bytes",
            4 << 20,
            "receive.buffer.bytes",
            -1,
            "enable.metrics.push",
            false));
  }

  /** Returns the settings of Kafka Streams that do not depend on the running instance. */
  public Map<String, Object> streams() {
    Map<String, Object> all = new HashMap<>();
    all.put("application.id", settings.applicationId());
    all.put("state.dir", settings.text(Setting.STATE_DIR));
    all.put("num.stream.threads", settings.count(Setting.THREADS));
    all.put("num.standby.replicas", settings.count(Setting.STANDBY_REPLICAS));
    all.put("replication.factor", settings.count(Setting.TOPIC_REPLICATION));

    all.put("processing.guarantee", StreamsConfig.EXACTLY_ONCE_V2);
    all.put("enable.transactional.statestores", true);
    all.put("default.interactive.query.isolation.level", "READ_COMMITTED");
    // The table topics are their KTables' changelogs, so no row is written to Kafka twice.
    all.put("topology.optimization", StreamsConfig.REUSE_KTABLE_SOURCE_TOPICS);

    // Ops do not wait for these two: CommitPacer asks for their commit, which flushes.
    all.put("commit.interval.ms", 1_000);
    all.put("linger.ms", 100);
    all.put("poll.ms", 50);
    all.put("max.task.idle.ms", -1);

    all.put("batch.size", 256 << 10);
    // A broker refuses the batches behind one that has to wait for the last transaction to close.
    all.put("max.in.flight.requests.per.connection", 1);
    all.put("compression.type", "lz4");
    all.put("max.request.size", MAX_BATCH_BYTES);
    all.put("fetch.max.bytes", 8 << 20);
    all.put("receive.buffer.bytes", -1);
    all.put("send.buffer.bytes", -1);
    all.put("producer.retry.backoff.ms", 2);
    all.put("enable.metrics.push", false);
    all.put("processing.exception.handler.global.enabled", true);

    all.put("session.timeout.ms", 6_000);
    all.put("heartbeat.interval.ms", 500);
    // A standby that takes over waits for its last fetch from the dead owner's changelog to end.
    all.put("restore.consumer.fetch.max.wait.ms", 100);
    all.put("max.poll.interval.ms", 60_000);
    all.put("transaction.timeout.ms", 30_000);
    all.put("probing.rebalance.interval.ms", 60_000);

    Map<String, Object> merged = withOperators(all);
    merged.putAll(settings.under(SettingNames.STREAMS));
    merged.keySet().removeAll(IGNORED);
    return merged;
  }

  /** Returns the names of the operator's settings that {@link #streams} leaves out. */
  public List<String> ignored() {
    return settings.under(SettingNames.STREAMS).keySet().stream()
        .filter(IGNORED::contains)
        .map(SettingNames.STREAMS::concat)
        .sorted()
        .toList();
  }

  /** Has Kafka judge the values now, so that a bad one is not found halfway through a start. */
  static void check(Settings settings) {
    List<ConfigDef> clients =
        List.of(
            ConsumerConfig.configDef(), ProducerConfig.configDef(), AdminClientConfig.configDef());
    for (ConfigDef client : clients) check(settings, SettingNames.KAFKA, client);
    check(settings, SettingNames.STREAMS, StreamsConfig.configDef());
    check(settings, SettingNames.STREAMS + "consumer.", ConsumerConfig.configDef());
    check(settings, SettingNames.STREAMS + "producer.", ProducerConfig.configDef());
  }

  private static void check(Settings settings, String prefix, ConfigDef definition) {
    settings
        .under(prefix)
        .forEach(
            (name, value) -> {
              ConfigDef.ConfigKey key = definition.configKeys().get(name);
              if (key == null || value.toString().contains("${")) return;
              try {
                Object parsed = ConfigDef.parseType(name, value, key.type);
                if (key.validator != null) key.validator.ensureValid(name, parsed);
              } catch (ConfigException e) {
                throw new SettingsException(prefix + name + ": " + e.getMessage());
              }
            });
  }

  private Map<String, Object> withOperators(Map<String, ?> defaults) {
    Map<String, Object> all = new HashMap<>(defaults);
    all.put(BOOTSTRAP, "localhost:9092");
    all.putAll(settings.under(SettingNames.KAFKA));
    all.keySet().removeIf(name -> name.startsWith("plugin."));
    all.putAll(settings.under(SettingNames.KAFKA_PLUGIN));
    return all;
  }
}
