package io.muster.ops.internal.kafka;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * Which partition a group lives on, in every topic: the one that Kafka's default partitioner picks
 * for the group's id. The hash is spelled out since this module must work without Kafka's client.
 */
public final class Partitions {
  private static final int GROUP_ID_BYTES = 32;
  private static final int SEED = 0x9747b28c;
  private static final int MULTIPLIER = 0x5bd1e995;

  private Partitions() {}

  public static int of(String groupId, int partitionCount) {
    return ofKey(Topics.key(groupId), partitionCount);
  }

  /** Returns the partition for a record key that starts with a group id. */
  public static int ofKey(byte[] key, int partitionCount) {
    return (murmur2(Arrays.copyOf(key, GROUP_ID_BYTES)) & Integer.MAX_VALUE) % partitionCount;
  }

  /** MurmurHash2, for a length that is a multiple of four. */
  private static int murmur2(byte[] bytes) {
    ByteBuffer words = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    int hash = SEED ^ bytes.length;
    while (words.hasRemaining()) {
      int word = words.getInt() * MULTIPLIER;
      hash = (hash * MULTIPLIER) ^ ((word ^ (word >>> 24)) * MULTIPLIER);
    }
    hash = (hash ^ (hash >>> 13)) * MULTIPLIER;
    return hash ^ (hash >>> 15);
  }
}
