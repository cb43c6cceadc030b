package io.muster.topology.internal;

import io.muster.processors.internal.partition.CommitPacer;
import io.muster.processors.internal.verify.Lookahead;
import io.muster.topology.internal.cluster.LostOpsException;
import io.muster.topology.internal.cluster.RecordTimestamps;
import io.muster.topology.internal.cluster.TimestampingProducer;
import io.muster.topology.internal.failover.Takeover;
import io.muster.topology.internal.health.StreamThreads;
import io.muster.topology.internal.state.DamagedStateException;
import io.muster.topology.internal.state.LocalState;
import io.muster.topology.internal.state.RestoreConsumer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.streams.KafkaClientSupplier;

/** The Kafka clients of the stream threads, which tell the stages of fetches and commits. */
final class PipelineClients implements KafkaClientSupplier {
  private static final long HELD_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  private final String opsTopic;
  private final Takeover takeover;
  private final CommitPacer pacer;
  private final Lookahead lookahead;
  private final RecordTimestamps timestamps;
  private final LocalState state;
  private final StreamThreads threads;

  PipelineClients(
      String opsTopic,
      Takeover takeover,
      Lookahead lookahead,
      CommitPacer pacer,
      LocalState state,
      StreamThreads threads,
      RecordTimestamps timestamps) {
    this.state = state;
    this.threads = threads;
    this.timestamps = timestamps;
    this.pacer = pacer;
    this.opsTopic = opsTopic;
    this.takeover = takeover;
    this.lookahead = lookahead;
  }

  @Override
  public Admin getAdmin(Map<String, Object> config) {
    return Admin.create(config);
  }

  @Override
  public Producer<byte[], byte[]> getProducer(Map<String, Object> config) {
    return new TimestampingProducer(config, timestamps) {
      @Override
      public void commitTransaction() {
        super.commitTransaction();
        pacer.committed();
      }
    };
  }

  @Override
  public Consumer<byte[], byte[]> getConsumer(Map<String, Object> config) {
    return new MainConsumer(config);
  }

  @Override
  public Consumer<byte[], byte[]> getRestoreConsumer(Map<String, Object> config) {
    return new RestoreConsumer(config, state);
  }

  @Override
  public Consumer<byte[], byte[]> getGlobalConsumer(Map<String, Object> config) {
    return new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer());
  }

  /** Streams shows a processor one record at a time. This tells the stages what is coming. */
  private final class MainConsumer extends KafkaConsumer<byte[], byte[]> {

    private final int pollRecords;
    private final String group;
    private boolean admitted;
    private boolean endedOnPurpose;

    MainConsumer(Map<String, Object> config) {
      super(config, new ByteArrayDeserializer(), new ByteArrayDeserializer());
      pollRecords = Integer.parseInt(String.valueOf(config.get("max.poll.records")));
      group = String.valueOf(config.get("group.id"));
    }

    /**
     * The leader's assignor waits here for pending offsets, before Streams tells of a rebalance.
     */
    @Override
    public Map<TopicPartition, OffsetAndMetadata> committed(Set<TopicPartition> partitions) {
      takeover.clearTheWay();
      return super.committed(partitions);
    }

    @Override
    public ConsumerRecords<byte[], byte[]> poll(Duration timeout) {
      admitted = admitted || state.disk().admitsThreads();
      if (!admitted) {
        // A consumer joins its group at its first real poll.
        LockSupport.parkNanos(HELD_NANOS);
        return ConsumerRecords.empty();
      }
      refuseDamaged();
      ConsumerRecords<byte[], byte[]> records = pollAndReport(pacer.pollTimeout(timeout));

      int ops = 0;
      for (TopicPartition partition : records.partitions()) {
        if (partition.topic().equals(opsTopic)) {
          lookahead.fetched(partition.partition(), records.records(partition));
          ops += records.records(partition).size();
          timestamps.appended(records.records(partition).get(0).timestamp());
        }
      }
      pacer.fetched(ops, records.count() >= pollRecords);
      return records;
    }

    /** A static member's partitions would otherwise wait for its session to time out. */
    @Override
    public void close(CloseOptions options) {
      super.close(
          endedOnPurpose
              ? options.withGroupMembershipOperation(
                  CloseOptions.GroupMembershipOperation.LEAVE_GROUP)
              : options);
    }

    private void refuseDamaged() {
      try {
        state.check().refuseDamaged(this::assignment);
      } catch (DamagedStateException e) {
        endedOnPurpose = true;
        throw e;
      }
    }

    private ConsumerRecords<byte[], byte[]> pollAndReport(Duration timeout) {
      try {
        return pollWithoutLoss(timeout);
      } finally {
        Set<TopicPartition> assigned = assignment();
        threads.polled(assigned);
        state.folder().inUse(assigned);
      }
    }

    /** Streams would move on to the oldest op that is left, and say nothing. */
    private ConsumerRecords<byte[], byte[]> pollWithoutLoss(Duration timeout) {
      try {
        return super.poll(timeout);
      } catch (OffsetOutOfRangeException e) {
        for (Map.Entry<TopicPartition, Long> at : e.offsetOutOfRangePartitions().entrySet()) {
          TopicPartition partition = at.getKey();
          if (!partition.topic().equals(opsTopic)) continue;
          long start = beginningOffsets(List.of(partition)).getOrDefault(partition, 0L);
          throw new LostOpsException(group, partition, at.getValue(), start);
        }
        throw e;
      }
    }
  }
}
