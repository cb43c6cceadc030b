package io.muster.topology.internal.health;

import io.muster.ops.internal.concurrent.Daemons;
import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.apache.kafka.clients.admin.Admin;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Looks at the progress of all partitions every second. It has a thread of its own and goes by what
 * Kafka shows, so no trouble of a stream thread, here or elsewhere, can hide a stall.
 */
public final class StallWatch implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(StallWatch.class);
  private static final long PAUSE_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final StallFinder finder;
  private final Supplier<Map<Integer, Trouble>> own;
  private final Thread thread = Daemons.create("stalls", this::run);
  private volatile ProgressReport latest = ProgressReport.NONE;
  private volatile boolean closed;

  /** {@code own} says what keeps this instance from running partitions. It must not block. */
  public StallWatch(Admin admin, Settings settings, Supplier<Map<Integer, Trouble>> own) {
    this.finder = new StallFinder(admin, settings, settings.count(Setting.TOPIC_PARTITIONS));
    this.own = own;
  }

  public void start() {
    thread.start();
  }

  public ProgressReport latest() {
    return latest;
  }

  @Override
  public void close() {
    closed = true;
    LockSupport.unpark(thread);
  }

  private void run() {
    try (finder) {
      while (!closed) {
        look();
        if (!closed) LockSupport.parkNanos(PAUSE_NANOS);
      }
    }
  }

  private void look() {
    try {
      ProgressReport report = finder.look(own.get());
      if (!closed) logChanges(report);
      latest = report;
    } catch (RuntimeException e) {
      if (!closed) LOG.error("Could not look for stuck partitions; please report it", e);
    }
  }

  private void logChanges(ProgressReport report) {
    report
        .stalls()
        .forEach(
            (partition, stall) -> {
              ProgressReport.Stall before = latest.stalls().get(partition);
              Trouble trouble = stall.trouble();
              if (before != null && before.trouble().cause() == trouble.cause()) return;
              LOG.warn(
                  "Partition {} makes no progress: {}; {}",
                  partition,
                  trouble.detail(),
                  trouble.fix());
            });
    for (int partition : latest.stalls().keySet()) {
      if (!report.stalls().containsKey(partition))
        LOG.warn("Partition {} goes on again", partition);
    }
  }
}
