package io.muster.topology.internal.config;

import io.muster.ops.internal.kafka.Topics;
import java.util.Locale;

/** Each of Muster's own settings, with its form and its default. Empty means not set. */
public enum Setting {
  TOPIC_PREFIX(Form.NAME, Topics.DEFAULT_PREFIX),
  TOPIC_PARTITIONS(Form.POSITIVE, "12"),
  TOPIC_REPLICATION(Form.POSITIVE, "3"),
  STATE_DIR(Form.TEXT, "muster-state"),
  SERVICE_KEY(Form.TEXT, ""),
  SERVICE_KEYS_TRUSTED(Form.DIDS, ""),
  FOUNDERS(Form.DIDS, ""),
  INSTANCE_ID(Form.NAME, ""),
  STANDBY_REPLICAS(Form.COUNT, "1"),
  THREADS(Form.POSITIVE, "1"),
  MEMORY_ROCKSDB(Form.BYTES, "384MiB"),
  HEARTBEAT_INTERVAL(Form.DURATION, "30s"),
  STUCK_AFTER(Form.DURATION, "15s"),
  REGISTRY_URL(Form.URL, ""),
  HTTP_HOST(Form.TEXT, "127.0.0.1"),
  HTTP_PORT(Form.PORT, "7411"),
  HTTP_ADVERTISED_URL(Form.URL, ""),
  HTTP_TLS_KEYSTORE(Form.TEXT, ""),
  HTTP_TLS_PASSWORD(Form.TEXT, ""),
  HTTP_TLS_TRUSTSTORE(Form.TEXT, ""),
  HTTP_BUDGET(Form.BYTES, "64MiB"),
  HTTP_BUDGET_GROUP(Form.BYTES, "8MiB"),
  HTTP_RATE(Form.POSITIVE, "5000"),
  HTTP_STREAMS(Form.POSITIVE, "1000"),
  HTTP_STREAMS_OWN(Form.POSITIVE, "12000"),
  HTTP_STREAM_BUFFER(Form.BYTES, "32MiB");

  private final Form form;
  private final String fallback;

  Setting(Form form, String fallback) {
    this.form = form;
    this.fallback = fallback;
  }

  /** Returns the name as it is written in a file, such as {@code http.port}. */
  public String key() {
    return name().toLowerCase(Locale.ROOT).replace('_', '.');
  }

  public String fallback() {
    return fallback;
  }

  Form form() {
    return form;
  }
}
