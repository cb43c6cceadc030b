package io.muster.topology.internal;

import io.muster.processors.internal.partition.ActivePartitions;
import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import io.muster.topology.internal.health.ProgressReport;
import io.muster.topology.internal.health.StallCause;
import io.muster.topology.internal.health.StallWatch;
import io.muster.topology.internal.health.StreamThreads;
import io.muster.topology.internal.health.Trouble;
import io.muster.topology.internal.state.StateDisk;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.streams.state.HostInfo;

/** Puts what this instance knows of itself together with what Kafka shows of all partitions. */
public final class PipelineHealth implements AutoCloseable {
  private final String self;
  private final Duration longestSilence;
  private final ActivePartitions partitions;
  private final RestoreProgress restoration;
  private final StateDisk disk;
  private final StreamThreads threads;
  private final StallWatch watch;
  private volatile boolean hasRun;

  PipelineHealth(
      Settings settings,
      Admin admin,
      HostInfo self,
      ActivePartitions partitions,
      RestoreProgress restoration,
      StateDisk disk) {
    this.self = self.host() + ":" + self.port();
    // The cause is then known by the time that the partition counts as stuck.
    this.longestSilence = Duration.ofMillis(settings.amount(Setting.STUCK_AFTER) * 2 / 3);
    this.partitions = partitions;
    this.restoration = restoration;
    this.disk = disk;
    this.threads = new StreamThreads(longestSilence);
    this.watch = new StallWatch(admin, settings, this::ownTroubles);
  }

  public ProgressReport progress() {
    return watch.latest();
  }

  /** Returns how many records of the ops topic wait for this instance. */
  public long lag() {
    Map<Integer, Long> lags = progress().lags();
    return threads.partitions().stream().mapToLong(it -> lags.getOrDefault(it, 0L)).sum();
  }

  @Override
  public void close() {
    watch.close();
  }

  void start() {
    watch.start();
  }

  StreamThreads threads() {
    return threads;
  }

  /** All of the instance's first share has been restored. */
  void ran() {
    hasRun = true;
  }

  /** One partition's trouble is no reason to keep traffic from an instance that runs others. */
  Optional<String> notReady() {
    if (progress().isCutOff()) return Optional.of("cut off from Kafka");
    Optional<String> restoring = restoration.progress();
    if (!partitions.all().isEmpty()) {
      if (hasRun || restoration.hasStalled(longestSilence)) return Optional.empty();
    } else if (disk.trouble().isPresent()) {
      return Optional.of("the state folder cannot be written");
    }
    return restoring.or(
        () -> hasRun ? Optional.empty() : Optional.of("joining the consumer group"));
  }

  /** Each later cause explains the earlier ones, or is surer. */
  private Map<Integer, Trouble> ownTroubles() {
    Map<Integer, Trouble> troubles = threads.failing(self);
    boolean stalled = restoration.hasStalled(longestSilence);
    Trouble rebuild =
        new Trouble(
            stalled ? StallCause.RESTORE_STALLED : StallCause.RESTORING,
            "its state is being rebuilt on %s, %s %d records left"
                .formatted(
                    self, stalled ? "and that has stopped with" : "with", restoration.remaining()));
    for (int partition : restoration.partitions()) {
      // Each new thread restores for a moment before it dies too.
      if (stalled || !troubles.containsKey(partition)) troubles.put(partition, rebuild);
    }
    troubles.putAll(threads.hung(self));
    disk.trouble()
        .map(what -> new Trouble(StallCause.DISK_FULL, "on " + self + ", " + what))
        .ifPresent(full -> threads.dropped().forEach(partition -> troubles.put(partition, full)));
    return troubles;
  }
}
