package io.muster.topology.internal.failover;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.muster.ops.internal.concurrent.Daemons;
import io.muster.topology.internal.cluster.Cluster;
import io.muster.topology.internal.failover.InstanceWatch.Finding;
import io.muster.topology.internal.failover.InstanceWatch.Target;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.state.HostInfo;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps a watch on each of the other instances, and tells when one has left the consumer group. */
public final class OtherInstances implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(OtherInstances.class);
  private static final long ROLL_CALL_MS = 500;
  private static final int FEWEST_SILENCES = 3;
  private static final long DISTRUST_NANOS = TimeUnit.MINUTES.toNanos(10);

  private final ConsumerGroup group;
  private final String self;
  private final int silences;
  private final Consumer<HostInfo> departures;
  private final Counter refused;
  private final Counter silent;
  private final ScheduledExecutorService thread = Daemons.timer("roll");
  private final Map<HostInfo, InstanceWatch> watches = new HashMap<>();

  /** The addresses that are left to the session time-out for a while, and since when. */
  private final Map<HostInfo, Long> distrustedNanos = new HashMap<>();

  /**
   * Sets up without starting.
   *
   * @param self this instance's name as a static member
   * @param sessionMs the session time-out. A host that is silent for half of it counts as lost.
   * @param departures is given the address of each instance that has gone, in whatever way
   */
  public OtherInstances(
      Cluster cluster,
      String groupId,
      String self,
      long sessionMs,
      MeterRegistry meters,
      Consumer<HostInfo> departures) {
    this.group = new ConsumerGroup(cluster, groupId);
    this.self = self;
    this.silences = (int) Math.max(FEWEST_SILENCES, sessionMs / 2 / PortProbe.SILENCE_MS);
    this.departures = departures;
    this.refused = meters.counter("muster.instances.removed", "cause", "refused");
    this.silent = meters.counter("muster.instances.removed", "cause", "silent");
    Gauge.builder("muster.instances.watched", this::armed).register(meters);
  }

  /** Starts. {@code owners} gives the active partitions at each address but this instance's. */
  @SuppressWarnings("FutureReturnValueIgnored") // The task logs its own failures.
  public void start(Supplier<Map<HostInfo, Set<TopicPartition>>> owners) {
    thread.scheduleWithFixedDelay(() -> callRoll(owners), 0, ROLL_CALL_MS, TimeUnit.MILLISECONDS);
  }

  @Override
  public synchronized void close() {
    thread.shutdownNow();
    watches.values().forEach(InstanceWatch::stop);
    watches.clear();
  }

  private void callRoll(Supplier<Map<HostInfo, Set<TopicPartition>>> source) {
    try {
      Map<HostInfo, Set<TopicPartition>> owners = source.get();
      if (owners.isEmpty() && isAlone()) return;
      Roll roll = group.roll();
      dropDeparted(roll, owners.keySet()).forEach(departures);
      watchAll(roll, owners);
    } catch (RuntimeException e) {
      LOG.debug("Could not list the instances: {}", e.getMessage());
    }
  }

  private synchronized List<HostInfo> dropDeparted(Roll roll, Set<HostInfo> addresses) {
    List<HostInfo> departed =
        watches.values().stream()
            .map(InstanceWatch::target)
            .filter(
                it ->
                    !addresses.contains(it.address())
                        || Collections.disjoint(it.memberIds(), roll.memberIdsOf(it.instance())))
            .map(Target::address)
            .toList();
    departed.forEach(this::drop);
    return departed;
  }

  private synchronized void watchAll(Roll roll, Map<HostInfo, Set<TopicPartition>> owners) {
    long nowNanos = System.nanoTime();
    for (HostInfo address : List.copyOf(distrustedNanos.keySet())) {
      if (nowNanos - distrustedNanos.getOrDefault(address, nowNanos) < DISTRUST_NANOS) continue;
      distrustedNanos.remove(address);
      drop(address);
    }
    Set<String> own = roll.memberIdsOf(self);
    if (own.isEmpty() || thread.isShutdown()) return;
    roll.instancesAt(owners)
        .forEach(
            (address, instance) -> {
              if (instance.equals(self)) return;
              watch(new Target(address, instance, roll.memberIdsOf(instance), own));
            });
  }

  /** A distrusted address gets a watch that is never started, so its departure is still told. */
  private void watch(Target target) {
    InstanceWatch present = watches.get(target.address());
    if (present != null && present.target().equals(target)) return;
    drop(target.address());
    InstanceWatch watch =
        new InstanceWatch(group, self, target, silences, it -> found(target.address(), it));
    watches.put(target.address(), watch);
    if (!distrustedNanos.containsKey(target.address())) watch.start();
  }

  private void drop(HostInfo address) {
    InstanceWatch watch = watches.remove(address);
    if (watch != null) watch.stop();
  }

  private void found(HostInfo address, Finding finding) {
    switch (finding) {
      case REFUSED -> refused.increment();
      case SILENT -> silent.increment();
      case UNRELIABLE -> {}
    }
    // A removal can add to the load that caused a silence. It cannot close a port.
    if (finding != Finding.REFUSED) distrust(address);
    if (finding != Finding.UNRELIABLE) departures.accept(address);
  }

  private synchronized void distrust(HostInfo address) {
    distrustedNanos.put(address, System.nanoTime());
  }

  private synchronized boolean isAlone() {
    return watches.isEmpty();
  }

  private synchronized long armed() {
    return watches.values().stream().filter(InstanceWatch::isArmed).count();
  }
}
