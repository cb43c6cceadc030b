package io.muster.topology.internal.health;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;

/** Times, for each partition, how long an offset that has records behind it has not moved. */
final class Standstills {
  private record Mark(long offset, long sinceNanos) {}

  private final Map<TopicPartition, Mark> marks = new HashMap<>();

  void note(TopicPartition partition, long offset, long end, long nowNanos) {
    Mark before = marks.get(partition);
    if (offset >= end) marks.remove(partition);
    else if (before == null || before.offset() != offset) {
      marks.put(partition, new Mark(offset, nowNanos));
    }
  }

  /** A partition that Kafka tells nothing of cannot be taken to move. */
  void noteUnknown(TopicPartition partition, long nowNanos) {
    marks.putIfAbsent(partition, new Mark(-1, nowNanos));
  }

  Duration length(TopicPartition partition, long nowNanos) {
    Mark mark = marks.get(partition);
    return mark == null ? Duration.ZERO : Duration.ofNanos(nowNanos - mark.sinceNanos());
  }

  boolean anySince(long thenNanos) {
    return marks.values().stream().anyMatch(mark -> mark.sinceNanos() - thenNanos <= 0);
  }
}
