package io.muster.topology.internal.health;

import java.util.Collection;
import java.util.Optional;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.ListOffsetsResult;
import org.apache.kafka.clients.admin.ListOffsetsResult.ListOffsetsResultInfo;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;

/** Asks for an offset in each of some partitions. One without a leader spoils no other's answer. */
public final class OffsetLookup {
  private final CallDeadline deadline = new CallDeadline();
  private final ListOffsetsResult result;

  public OffsetLookup(
      Admin admin,
      Collection<TopicPartition> partitions,
      OffsetSpec wanted,
      IsolationLevel isolation) {
    this.result =
        admin.listOffsets(
            partitions.stream().collect(Collectors.toMap(each -> each, each -> wanted)),
            new ListOffsetsOptions(isolation).timeoutMs(CallDeadline.MS));
  }

  /** Asks for the high watermarks. */
  public static OffsetLookup ofEnds(Admin admin, Collection<TopicPartition> partitions) {
    return new OffsetLookup(
        admin, partitions, OffsetSpec.latest(), IsolationLevel.READ_UNCOMMITTED);
  }

  public Optional<ListOffsetsResultInfo> found(TopicPartition partition) {
    return deadline.answer(result.partitionResult(partition));
  }

  public Optional<Long> offset(TopicPartition partition) {
    return found(partition).map(ListOffsetsResultInfo::offset);
  }
}
