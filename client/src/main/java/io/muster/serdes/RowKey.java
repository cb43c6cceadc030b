package io.muster.serdes;

import io.muster.ops.internal.kafka.Partitions;

/**
 * The key of a row in the roster or the group table.
 *
 * @param name in the roster, the job id
 */
public record RowKey(String groupId, String name) {
  /**
   * Returns the row's partition. The group id alone decides it, so a stream that is to be joined
   * with one of the tables must be partitioned by this and not by Kafka's default.
   */
  public int partition(int partitionCount) {
    return Partitions.of(groupId, partitionCount);
  }
}
