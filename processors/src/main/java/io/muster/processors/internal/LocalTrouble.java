package io.muster.processors.internal;

import java.util.Objects;
import java.util.stream.Stream;
import org.apache.kafka.common.KafkaException;

/**
 * Tells this instance's trouble, with Kafka, its disk or its memory, from a fault that every run
 * would hit. Only the latter may set an op aside, since an earlier run may have answered that op.
 */
public final class LocalTrouble {
  private LocalTrouble() {}

  /** Libraries wrap what they catch, even a lack of memory, so all the causes count. */
  public static boolean caused(Throwable failure) {
    return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
        .anyMatch(it -> it instanceof KafkaException || it instanceof OutOfMemoryError);
  }
}
