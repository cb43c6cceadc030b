package io.muster.topology.internal.state;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs and counts each time that a partition's local state is thrown away. */
public final class Rebuilds {
  private static final Logger LOG = LoggerFactory.getLogger(Rebuilds.class);

  /** What is wrong with the state. */
  enum Defect {
    STALE("is so old that compaction may have dropped deletions that it has not seen"),
    AHEAD("holds records that Kafka has lost"),
    FOREIGN("is not known to come from these topics"),
    DAMAGED("does not match its root hashes");

    private final String words;

    Defect(String words) {
      this.words = words;
    }
  }

  private final Map<Defect, Counter> counters = new EnumMap<>(Defect.class);

  public Rebuilds(MeterRegistry meters) {
    for (Defect defect : Defect.values()) {
      String cause = defect.name().toLowerCase(Locale.ROOT);
      counters.put(defect, meters.counter("muster.state.rebuilds", "cause", cause));
    }
  }

  void begin(int partition, Defect defect) {
    LOG.warn(
        "The local state of partition {} {}; rebuilding it from Kafka", partition, defect.words);
    Objects.requireNonNull(counters.get(defect)).increment();
  }
}
