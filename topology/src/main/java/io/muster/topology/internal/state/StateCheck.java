package io.muster.topology.internal.state;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.muster.ops.internal.concurrent.Daemons;
import io.muster.processors.internal.partition.ActivePartition;
import io.muster.processors.internal.partition.ActivePartitions;
import io.muster.processors.internal.partition.Gate;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.errors.InvalidStateStoreException;
import org.apache.kafka.streams.state.ReadOnlyKeyValueStore;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Checks each group's stored rows against the sum in its head, which its root hash covers, and has
 * a partition that differs rebuilt. A first slice runs before the partition's first op, and the
 * rest in the background. What still differs after a rebuild is wrong in the changelog, and is only
 * reported.
 */
public final class StateCheck implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(StateCheck.class);

  /** About 10,000 rows, which delay a takeover by some tens of milliseconds. */
  private static final long FIRST_SLICE_BYTES = 4 << 20;

  private static final long SLICE_BYTES = 256 << 10;
  private static final int REST_PER_WORK = 19;
  private static final long LONGEST_REST_NANOS = TimeUnit.MILLISECONDS.toNanos(200);
  private static final long HEED_NANOS = TimeUnit.MILLISECONDS.toNanos(5);
  private static final long JUST_REBUILT_NANOS = TimeUnit.HOURS.toNanos(1);
  private static final long AGAIN_NANOS = TimeUnit.MINUTES.toNanos(15);

  private final ScheduledExecutorService thread = Daemons.timer("state-check");
  private final ActivePartitions partitions;
  private final Map<Integer, Long> dueNanos = new ConcurrentHashMap<>();
  private final Set<Integer> damaged = ConcurrentHashMap.newKeySet();

  /** When each partition was rebuilt for damage, unless it has been checked whole since. */
  private final Map<Integer, Long> rebuiltNanos = new ConcurrentHashMap<>();

  /** The groups that a rebuild did not mend, and their partitions. */
  private final Map<String, Integer> wrongInChangelog = new ConcurrentHashMap<>();

  private final AtomicLong passes = new AtomicLong();

  public StateCheck(ActivePartitions partitions, MeterRegistry meters) {
    this.partitions = partitions;
    Gauge.builder("muster.state.damaged.groups", this::damagedGroups).register(meters);
    FunctionCounter.builder("muster.state.checks", passes, AtomicLong::get).register(meters);
  }

  /** {@code committed} gives a running partition's store as of its last commit. */
  @SuppressWarnings("FutureReturnValueIgnored") // The task logs its own failures.
  public void start(IntFunction<ReadOnlyKeyValueStore<Bytes, byte[]>> committed) {
    thread.scheduleWithFixedDelay(() -> checkThoseDue(committed), 1, 1, TimeUnit.SECONDS);
  }

  /** The stream thread calls this once a partition is restored, and before its first op. */
  public void opened(int partition, ReadOnlyKeyValueStore<Bytes, byte[]> store) {
    AtomicLong left = new AtomicLong(FIRST_SLICE_BYTES);
    GroupSums sums =
        new GroupSums(store, cost -> left.addAndGet(-cost) > 0, group -> differs(partition, group));
    dueNanos.put(partition, System.nanoTime());
    walk(partition, sums, sums::checkNext);
  }

  /** A stream thread calls this before each poll, so that it fetches no op for damaged state. */
  public void refuseDamaged(Supplier<Set<TopicPartition>> assignment) {
    if (damaged.isEmpty()) return;
    for (TopicPartition input : assignment.get()) {
      int partition = input.partition();
      if (damaged.contains(partition) && partitions.find(partition).isPresent()) {
        throw new DamagedStateException(partition);
      }
    }
  }

  /** Returns whether a partition is damaged. If so, the caller must have it rebuilt. */
  boolean takeForRebuild(int partition) {
    if (!damaged.remove(partition)) return false;
    rebuiltNanos.put(partition, System.nanoTime());
    return true;
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }

  private void checkThoseDue(IntFunction<ReadOnlyKeyValueStore<Bytes, byte[]>> committed) {
    dueNanos.forEach(
        (partition, atNanos) -> {
          Gate gate = partitions.find(partition).map(ActivePartition::gate).orElse(null);
          if (gate == null || System.nanoTime() - atNanos < 0) return;
          try {
            GroupSums sums =
                new GroupSums(
                    committed.apply(partition), new Pace(gate), group -> differs(partition, group));
            walk(partition, sums, () -> gate.pass(sums::checkNext));
          } catch (InvalidStateStoreException e) {
            LOG.debug("Partition {} left during its check", partition);
          } catch (RuntimeException e) {
            LOG.error("Could not check the state of partition {}", partition, e);
            dueNanos.put(partition, System.nanoTime() + AGAIN_NANOS);
          }
        });
  }

  private void walk(int partition, GroupSums sums, BooleanSupplier checkNext) {
    boolean more = true;
    while (more && !damaged.contains(partition)) more = checkNext.getAsBoolean();
    if (!sums.isFinished()) return;
    rebuiltNanos.remove(partition);
    dueNanos.put(partition, System.nanoTime() + AGAIN_NANOS);
    passes.incrementAndGet();
  }

  private long damagedGroups() {
    return wrongInChangelog.values().stream().filter(it -> partitions.find(it).isPresent()).count();
  }

  private void differs(int partition, String groupId) {
    if (wrongInChangelog.containsKey(groupId)) return;
    // A partition can be rebuilt as a standby, and be damaged again before it is first checked
    // here.
    Long sinceNanos = rebuiltNanos.get(partition);
    if (sinceNanos != null && System.nanoTime() - sinceNanos < JUST_REBUILT_NANOS) {
      wrongInChangelog.put(groupId, partition);
      LOG.error(
          "The rows of group {} do not match its root hash even after a rebuild, so the changelog"
              + " is damaged; restore the group from its audit files under a new topic.prefix",
          groupId);
    } else {
      LOG.error(
          "The rows of group {} on partition {} do not match its root hash", groupId, partition);
      damaged.add(partition);
    }
  }

  /** Keeps a walk to a twentieth of one core, and ends it when the store is about to close. */
  private static final class Pace implements IntPredicate {
    private final Gate gate;
    private long spentBytes;
    private long sliceNanos = System.nanoTime();

    Pace(Gate gate) {
      this.gate = gate;
    }

    @Override
    public boolean test(int cost) {
      spentBytes += cost;
      if (spentBytes < SLICE_BYTES) return true;
      long nowNanos = System.nanoTime();
      long untilNanos =
          nowNanos + Math.min(LONGEST_REST_NANOS, REST_PER_WORK * (nowNanos - sliceNanos));
      do {
        if (gate.isShutting() || Thread.currentThread().isInterrupted()) return false;
        LockSupport.parkNanos(HEED_NANOS);
      } while (System.nanoTime() - untilNanos < 0);
      spentBytes = 0;
      sliceNanos = System.nanoTime();
      return true;
    }
  }
}
