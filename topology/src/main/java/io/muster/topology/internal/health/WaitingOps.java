package io.muster.topology.internal.health;

import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;

/**
 * Tells ops that wait from transaction markers and aborted records. Streams commits no offset for
 * those, so a partition that ends in them would seem to be behind for ever.
 */
final class WaitingOps {
  private final ShortReader reader;

  /** For each partition, an offset before which nothing is left to commit. */
  private final Map<TopicPartition, Long> emptyUpTo = new HashMap<>();

  /** For each partition, an offset at or after which an op was found. */
  private final Map<TopicPartition, Long> foundFrom = new HashMap<>();

  WaitingOps(ShortReader reader) {
    this.reader = reader;
  }

  /** Returns the first offset that may hold an op which waits. */
  long from(TopicPartition ops, long committed, long end) {
    long empty = emptyUpTo.getOrDefault(ops, 0L);
    return empty > end ? committed : Math.max(committed, empty);
  }

  /** Returns the offset that it is given if an op follows, and else how far there is none. */
  long search(TopicPartition ops, long from, long readable) {
    if (foundFrom.getOrDefault(ops, -1L) == from) return from;
    long reached =
        reader.read(
            ops,
            from,
            readable,
            record -> {
              foundFrom.put(ops, from);
              return false;
            });
    if (foundFrom.getOrDefault(ops, -1L) == from) return from;
    emptyUpTo.put(ops, reached);
    return reached;
  }
}
