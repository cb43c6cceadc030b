package io.muster.system.cluster;

import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.serialization.StringSerializer;
import org.awaitility.core.ConditionFactory;

/** Does to topics what their operator may do, and waits until the brokers show it. */
public final class TopicAdmin implements AutoCloseable {
  private final String servers;
  private final Admin admin;

  public TopicAdmin(String servers) {
    this.servers = servers;
    this.admin = Admin.create(Map.of("bootstrap.servers", servers));
  }

  public static ConditionFactory patiently() {
    return await()
        .atMost(Duration.ofMinutes(2))
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(50));
  }

  Admin admin() {
    return admin;
  }

  /** Deletes all the records that partition 0 has now, and returns its new start. */
  public long trim(String topic) throws Exception {
    TopicPartition partition = new TopicPartition(topic, 0);
    long end =
        admin
            .listOffsets(Map.of(partition, OffsetSpec.latest()))
            .all()
            .get()
            .get(partition)
            .offset();
    admin.deleteRecords(Map.of(partition, RecordsToDelete.beforeOffset(end))).all().get();
    return end;
  }

  /** Keeps readers of committed records from getting any further in partition 0, until closed. */
  public KafkaProducer<String, String> block(String topic) throws Exception {
    KafkaProducer<String, String> producer =
        new KafkaProducer<>(
            Map.of("bootstrap.servers", servers, "transactional.id", "blocks-" + topic),
            new StringSerializer(),
            new StringSerializer());
    producer.initTransactions();
    producer.beginTransaction();
    producer.send(new ProducerRecord<>(topic, 0, "key", "value")).get();
    return producer;
  }

  List<String> names(String prefix) throws Exception {
    return admin.listTopics().names().get().stream().filter(it -> it.startsWith(prefix)).toList();
  }

  void create(String topic, int partitions, int replicas, Map<String, String> settings)
      throws Exception {
    NewTopic wanted = new NewTopic(topic, partitions, (short) replicas).configs(settings);
    admin.createTopics(List.of(wanted)).all().get();
    awaitPartitions(topic, partitions);
  }

  public void delete(String topic) throws Exception {
    admin.deleteTopics(List.of(topic)).all().get();
    patiently().until(() -> !names(topic).contains(topic));
  }

  void grow(String topic, int partitions) throws Exception {
    admin.createPartitions(Map.of(topic, NewPartitions.increaseTo(partitions))).all().get();
    awaitPartitions(topic, partitions);
  }

  void set(String topic, String key, String value) throws Exception {
    AlterConfigOp change = new AlterConfigOp(new ConfigEntry(key, value), AlterConfigOp.OpType.SET);
    admin.incrementalAlterConfigs(Map.of(resource(topic), List.of(change))).all().get();
    patiently().until(() -> setting(topic, key).value().equals(value));
  }

  ConfigEntry setting(String topic, String key) throws Exception {
    return admin
        .describeConfigs(List.of(resource(topic)))
        .all()
        .get()
        .get(resource(topic))
        .get(key);
  }

  @Override
  public void close() {
    admin.close();
  }

  private void awaitPartitions(String topic, int count) {
    patiently()
        .ignoreExceptions()
        .until(
            () -> admin.describeTopics(List.of(topic)).allTopicNames().get().get(topic),
            found -> found.partitions().size() == count);
  }

  private static ConfigResource resource(String topic) {
    return new ConfigResource(ConfigResource.Type.TOPIC, topic);
  }
}
