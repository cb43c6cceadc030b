package io.muster.topology.internal;

import io.muster.ops.internal.kafka.Partitions;
import java.util.Optional;
import java.util.Set;
import org.apache.kafka.streams.processor.StreamPartitioner;
import org.jspecify.annotations.Nullable;

/**
 * Sends all of a group's records to one partition number, whatever follows the id in their keys.
 *
 * @param count the installation's partitions, even if someone has since given a topic more
 */
record GroupPartitioner(int count) implements StreamPartitioner<byte[], byte[]> {
  @Override
  @SuppressWarnings("removal") // It is still the one method that a partitioner must have.
  public Optional<Set<Integer>> partitions(
      String topic, byte @Nullable [] key, byte @Nullable [] value, int partitions) {
    if (key == null) return Optional.empty();
    return Optional.of(Set.of(Partitions.ofKey(key, count)));
  }
}
