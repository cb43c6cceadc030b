package io.muster.server.internal.events;

import io.muster.ops.internal.index.PartitionFetcher;
import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Settings;
import java.util.Map;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** Makes the service's consumers of committed events. */
public final class EventConsumers {
  private EventConsumers() {}

  /** Returns a fetcher that is used again and again, and never waits for events to come. */
  public static PartitionFetcher forThePast(Settings settings) {
    return new PartitionFetcher(
        overrides -> {
          Map<String, Object> config = new KafkaSettings(settings).eventReader();
          // A fetch left waiting at the end of the log would hold up the next use.
          config.put("fetch.max.wait.ms", 0);
          return create(config, overrides);
        });
  }

  /** Returns a consumer that throws where records have been trimmed, and never skips them. */
  static KafkaConsumer<byte[], byte[]> create(Settings settings, Map<String, Object> overrides) {
    Map<String, Object> config = new KafkaSettings(settings).eventReader();
    config.put("auto.offset.reset", "none");
    return create(config, overrides);
  }

  private static KafkaConsumer<byte[], byte[]> create(
      Map<String, Object> config, Map<String, Object> overrides) {
    config.putAll(overrides);
    return new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer());
  }
}
