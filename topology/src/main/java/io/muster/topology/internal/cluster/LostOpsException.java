package io.muster.topology.internal.cluster;

import org.apache.kafka.common.TopicPartition;

/**
 * The ops topic does not go on where the service stands. What is gone may have been acknowledged,
 * so only an operator may pass over it.
 */
public final class LostOpsException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** {@code start} is where the partition now begins. */
  public LostOpsException(String group, TopicPartition partition, long position, long start) {
    super(finding(group, partition, position, start).sentence());
  }

  static Finding finding(String group, TopicPartition partition, long position, long start) {
    String loss =
        position < start
            ? "has lost offsets %d to %d before the service applied them"
                .formatted(position, start - 1)
            : "ends before offset %d, which the service has reached".formatted(position);
    String fix =
        "to go on without them, stop every instance and run: kafka-consumer-groups.sh"
            + " --bootstrap-server BROKER --group %s --topic %s:%d --reset-offsets --to-earliest"
            + " --execute";
    return Finding.problem(
        partition.topic(),
        "partition " + partition.partition() + " " + loss + ", so acknowledged ops may be gone",
        fix.formatted(group, partition.topic(), partition.partition()));
  }
}
