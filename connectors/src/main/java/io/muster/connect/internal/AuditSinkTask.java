package io.muster.connect.internal;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.audit.internal.file.BadLogException;
import io.muster.ops.GroupIds;
import io.muster.ops.internal.kafka.Framing;
import io.muster.proto.Event;
import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.errors.ConnectException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.apache.kafka.connect.sink.SinkTask;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Appends each group's entries to its files. Offsets are committed only after the files are on
 * disk, so a crash or a rebalance can only deliver entries again, and the files say which those
 * are.
 */
public final class AuditSinkTask extends SinkTask {
  private static final Logger LOG = LoggerFactory.getLogger(AuditSinkTask.class);

  private final Map<TopicPartition, PartitionLogs> partitions = new HashMap<>();
  private @Nullable SinkSettings settings;

  /** After a failed write, a later sync that succeeds does not vouch for the earlier bytes. */
  private boolean failed;

  @Override
  public void start(Map<String, String> properties) {
    settings = SinkSettings.of(properties);
  }

  @Override
  public void put(Collection<SinkRecord> records) {
    try {
      for (SinkRecord read : records) append(read);
      for (PartitionLogs logs : partitions.values()) logs.flush();
    } catch (IOException e) {
      throw failure(e);
    }
  }

  @Override
  public Map<TopicPartition, OffsetAndMetadata> preCommit(
      Map<TopicPartition, OffsetAndMetadata> offsets) {
    try {
      for (PartitionLogs logs : partitions.values()) logs.sync();
    } catch (IOException e) {
      throw failure(e);
    }
    return failed ? Map.of() : offsets;
  }

  @Override
  public void close(Collection<TopicPartition> revoked) {
    ConnectException firstFailure = null;
    for (TopicPartition partition : revoked) {
      try {
        PartitionLogs logs = partitions.remove(partition);
        if (logs != null) logs.close();
      } catch (IOException e) {
        if (firstFailure == null) firstFailure = failure(e);
      }
    }
    if (firstFailure != null) throw firstFailure;
  }

  @Override
  public void stop() {
    close(List.copyOf(partitions.keySet()));
  }

  @Override
  public String version() {
    return PluginVersion.VALUE;
  }

  private void append(SinkRecord read) throws IOException {
    if (failed) throw new ConnectException("an earlier write failed; restart the task");
    if (read.value() == null) return;
    if (!(read.value() instanceof byte[] value)) {
      throw new ConnectException(
          "the audit sink needs the records' bytes: set value.converter to"
              + " org.apache.kafka.connect.converters.ByteArrayConverter");
    }
    TopicPartition partition =
        new TopicPartition(read.originalTopic(), read.originalKafkaPartition());
    byte[] bytes = Framing.strip(value);
    try {
      Event event = Event.parseFrom(bytes);
      if (GroupIds.isValid(event.getGroupId()) && (event.hasLink() || event.hasHeartbeat())) {
        logsOf(partition).append(event, bytes);
      }
    } catch (InvalidProtocolBufferException e) {
      // If it should have been an entry, the next entry will not link.
      LOG.warn("Skipping {} offset {}: not an event", partition, read.originalKafkaOffset());
    } catch (BadLogException e) {
      throw new ConnectException(
          "%s offset %s does not continue the audit files: %s. Remove any damaged file and those"
                  .formatted(partition, read.originalKafkaOffset(), e.getMessage())
              + " after it, and reset the connector's offsets; it skips what the files still hold",
          e);
    }
  }

  private PartitionLogs logsOf(TopicPartition partition) throws IOException {
    PartitionLogs logs = partitions.get(partition);
    if (logs == null) {
      logs = new PartitionLogs(requireNonNull(settings), partition.partition());
      partitions.put(partition, logs);
    }
    return logs;
  }

  private ConnectException failure(IOException cause) {
    failed = true;
    return new ConnectException("cannot write the audit files: " + cause, cause);
  }
}
