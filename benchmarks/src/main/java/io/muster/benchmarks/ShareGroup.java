package io.muster.benchmarks;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.function.Consumer;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaShareConsumer;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** A Kafka share group: produce, poll, acknowledge. */
final class ShareGroup extends KafkaLimit {
  private static final String NAME = "shared";

  private final KafkaShareConsumer<byte[], byte[]> consumer;

  ShareGroup(Broker broker) throws ExecutionException, InterruptedException {
    super(broker, NAME, "one consumer, which acknowledges each poll");
    try (Admin admin = broker.admin()) {
      ConfigEntry fromStart = new ConfigEntry("share.auto.offset.reset", "earliest");
      ConfigResource group = new ConfigResource(ConfigResource.Type.GROUP, NAME);
      AlterConfigOp change = new AlterConfigOp(fromStart, AlterConfigOp.OpType.SET);
      admin.incrementalAlterConfigs(Map.of(group, List.of(change))).all().get();
    }
    Map<String, Object> settings = broker.settings();
    settings.putAll(Map.of("group.id", NAME, "max.poll.interval.ms", 3_600_000));
    consumer =
        new KafkaShareConsumer<>(
            settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    consumer.subscribe(List.of(NAME));
  }

  @Override
  public String name() {
    return "Kafka share group";
  }

  @Override
  int poll(Consumer<byte[]> handler) {
    ConsumerRecords<byte[], byte[]> records = consumer.poll(POLL);
    records.forEach(record -> handler.accept(record.value()));
    if (!records.isEmpty()) consumer.commitSync();
    return records.count();
  }

  @Override
  public void close() {
    consumer.close();
    super.close();
  }
}
