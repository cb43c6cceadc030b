package io.muster.processors.internal;

import io.muster.ops.SigningKey;
import io.muster.ops.internal.kafka.Partitions;
import io.muster.ops.internal.kafka.Topics;
import java.util.Set;

/**
 * What all instances of one service agree on.
 *
 * @param serviceKeys the did:keys whose ops count as the service's own
 * @param founders the did:keys that may create groups
 */
public record Installation(
    Topics topics,
    int partitions,
    SigningKey key,
    Set<String> serviceKeys,
    Set<String> founders,
    long heartbeatMs,
    RulesOffer rulesOffer) {
  public int partitionOf(String groupId) {
    return Partitions.of(groupId, partitions);
  }
}
