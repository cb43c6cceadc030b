package io.muster.topology.internal.failover;

import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import io.micrometer.core.instrument.MeterRegistry;
import io.muster.topology.internal.cluster.Cluster;
import io.muster.topology.internal.cluster.ClusterException;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsMetadata;
import org.apache.kafka.streams.ThreadMetadata;
import org.apache.kafka.streams.state.HostInfo;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Clears away what a lost instance leaves in Kafka: its membership and its transactions. */
public final class Takeover implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Takeover.class);
  private static final String SESSION = "session.timeout.ms";

  private final ConsumerGroup group;
  private final String name;
  private final HostInfo self;
  private final AbandonedTransactions transactions;
  private final OtherInstances others;
  private final List<Consumer<HostInfo>> listeners = new CopyOnWriteArrayList<>();

  /** Sets up for the instance that Streams runs with {@code config}, without starting. */
  public Takeover(Cluster cluster, Properties config, HostInfo self, MeterRegistry meters) {
    this.group = new ConsumerGroup(cluster, config.getProperty("application.id"));
    this.name = config.getProperty("group.instance.id");
    this.self = self;
    this.others =
        new OtherInstances(cluster, group.id(), name, sessionMs(config), meters, this::departed);
    this.transactions = new AbandonedTransactions(cluster, group.id());
  }

  /** Call it just before Streams starts. */
  public void start(KafkaStreams streams) {
    removePredecessor(
        streams.metadataForLocalThreads().stream()
            .map(ThreadMetadata::consumerClientId)
            .collect(toSet()));
    transactions.start();
    others.start(() -> otherOwners(streams));
  }

  /** Call it before anything that a dead instance's open transaction would hold up. */
  public void clearTheWay() {
    transactions.lookSoon();
  }

  /** Tells the listener the address of each instance that leaves the group, or is removed. */
  public void onDeparture(Consumer<HostInfo> listener) {
    listeners.add(listener);
  }

  @Override
  public void close() {
    others.close();
    transactions.close();
  }

  private void departed(HostInfo address) {
    transactions.lookSoon();
    listeners.forEach(listener -> listener.accept(address));
  }

  /**
   * An instance that has lost its state folder keeps its name, but Streams gives it new client and
   * transactional ids. If it simply took its predecessor's place, it would get partitions that it
   * has no state for, and Kafka would go on listing the dead client, whose transaction would stay.
   */
  private void removePredecessor(Set<String> ownClientIds) {
    try {
      List<Roll.StreamThread> former =
          group.roll().threadsOf(name).stream()
              .filter(thread -> !ownClientIds.contains(thread.clientId()))
              .toList();
      if (former.isEmpty() || !group.remove(former, "it has started afresh")) return;
      LOG.info("Removed an earlier run of this instance from the consumer group");
    } catch (ClusterException e) {
      LOG.warn("Could not look for an earlier run of this instance: {}", e.getMessage());
    }
  }

  private Map<HostInfo, Set<TopicPartition>> otherOwners(KafkaStreams streams) {
    return streams.metadataForAllStreamsClients().stream()
        .filter(instance -> !instance.hostInfo().equals(self))
        .collect(toMap(StreamsMetadata::hostInfo, StreamsMetadata::topicPartitions));
  }

  private static long sessionMs(Properties config) {
    String given = String.valueOf(config.getOrDefault("consumer." + SESSION, config.get(SESSION)));
    // A config provider's value is not known here.
    return given.matches("\\d{1,10}") ? Long.parseLong(given) : 0;
  }
}
