package io.muster.topology.internal.query;

import io.muster.ops.internal.kafka.Topics;
import io.muster.processors.internal.Installation;
import io.muster.processors.internal.RulesStore;
import io.muster.processors.internal.health.WorkerHealthTracker;
import io.muster.processors.internal.partition.ActivePartitions;
import io.muster.processors.internal.partition.Gate;
import io.muster.topology.internal.RocksMemory;
import java.util.ConcurrentModificationException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.KeyQueryMetadata;
import org.apache.kafka.streams.StoreQueryParameters;
import org.apache.kafka.streams.errors.InvalidStateStoreException;
import org.apache.kafka.streams.errors.StreamsException;
import org.apache.kafka.streams.processor.StateStore;
import org.apache.kafka.streams.state.HostInfo;
import org.apache.kafka.streams.state.QueryableStoreType;
import org.apache.kafka.streams.state.QueryableStoreTypes;
import org.apache.kafka.streams.state.ReadOnlyKeyValueStore;
import org.apache.kafka.streams.state.internals.StateStoreProvider;

/** Finds a group's stores here, or else the instances that have them. */
public final class LocalGroups {
  private final KafkaStreams streams;
  private final Installation installation;
  private final ActivePartitions partitions;
  private final RocksMemory memory;
  private final HostInfo self;

  public LocalGroups(
      KafkaStreams streams,
      Installation installation,
      ActivePartitions partitions,
      RocksMemory memory,
      HostInfo self) {
    this.streams = streams;
    this.installation = installation;
    this.partitions = partitions;
    this.memory = memory;
    this.self = self;
  }

  /** Returns the stores of a group that this instance is running. */
  public Optional<GroupStores> active(String groupId) {
    return partitions
        .find(installation.partitionOf(groupId))
        .flatMap(partition -> open(groupId, partition.gate(), Optional.of(partition.workers())));
  }

  /** Asks for the commit of what this instance has done for a group, and returns its future. */
  public CompletableFuture<Boolean> hurry(String groupId) {
    return partitions
        .find(installation.partitionOf(groupId))
        .map(partition -> partition.transaction().hurry())
        .orElseGet(
            () ->
                CompletableFuture.failedFuture(
                    new InvalidStateStoreException("the group is not here")));
  }

  /** Returns a standby's or a restoring task's copy, which may be behind. */
  public Optional<GroupStores> copy(String groupId) {
    return memory.standbyGate().flatMap(gate -> open(groupId, gate, Optional.empty()));
  }

  /** Returns a partition's rules store as of its last commit. Read it through its gate. */
  public ReadOnlyKeyValueStore<Bytes, byte[]> committed(int partition) {
    return store(partition, RulesStore.NAME, new Committed());
  }

  /** Returns the other instances to ask: the owner, then if wanted those with standbys. */
  public List<HostInfo> elsewhere(String groupId, boolean standbys) {
    KeyQueryMetadata hosts;
    try {
      hosts =
          streams.queryMetadataForKey(
              RulesStore.NAME, Topics.key(groupId), new ByteArraySerializer());
    } catch (IllegalStateException | StreamsException e) {
      return List.of();
    }
    if (hosts == null) return List.of();
    return Stream.concat(
            Stream.of(hosts.activeHost()),
            standbys ? hosts.standbyHosts().stream() : Stream.empty())
        .filter(host -> host.port() > 0 && !host.equals(self))
        .toList();
  }

  private Optional<GroupStores> open(
      String groupId, Gate gate, Optional<WorkerHealthTracker> workers) {
    try {
      int partition = installation.partitionOf(groupId);
      ReadOnlyKeyValueStore<Bytes, byte[]> rules = committed(partition);
      Function<String, ReadOnlyKeyValueStore<Bytes, byte[]>> tables =
          name -> store(partition, name, QueryableStoreTypes.keyValueStore());
      return Optional.of(new GroupStores(groupId, gate, rules, tables, workers));
    } catch (InvalidStateStoreException e) {
      return Optional.empty();
    }
  }

  /** Without "stale" stores, Streams refuses all of a thread's tasks while any one restores. */
  private <T> T store(int partition, String name, QueryableStoreType<T> type) {
    try {
      return streams.store(
          StoreQueryParameters.fromNameAndType(name, type)
              .withPartition(partition)
              .enableStaleStores());
    } catch (IllegalStateException | ConcurrentModificationException e) {
      throw new InvalidStateStoreException("the tasks of this instance are changing", e);
    }
  }

  /** Finds the store once. The built-in type searches all tasks again for every key. */
  private static final class Committed
      implements QueryableStoreType<ReadOnlyKeyValueStore<Bytes, byte[]>> {
    @Override
    public boolean accepts(StateStore store) {
      return store instanceof ReadOnlyKeyValueStore<?, ?>;
    }

    @Override
    public ReadOnlyKeyValueStore<Bytes, byte[]> create(StateStoreProvider provider, String name) {
      return provider.stores(name, this).get(0).readOnly(IsolationLevel.READ_COMMITTED);
    }
  }
}
