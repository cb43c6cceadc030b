package io.muster.client.internal.work;

import io.muster.client.AttemptEnd;
import io.muster.client.WasmTrap;
import java.time.Duration;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;

/** What a worker has done since it started. */
public final class WorkerCounts {
  private final LongAdder started = new LongAdder();
  private final LongAdder returned = new LongAdder();
  private final LongAdder handlerNanos = new LongAdder();
  private final Map<AttemptEnd.Outcome, LongAdder> ends = adders(AttemptEnd.Outcome.class);
  private final Map<WasmTrap, LongAdder> traps = adders(WasmTrap.class);

  public long started() {
    return started.sum();
  }

  public long returned() {
    return returned.sum();
  }

  public Duration handlerTime() {
    return Duration.ofNanos(handlerNanos.sum());
  }

  public Map<AttemptEnd.Outcome, Long> ends() {
    return sums(ends);
  }

  public Map<WasmTrap, Long> traps() {
    return sums(traps);
  }

  void countStart() {
    started.increment();
  }

  void countReturn(long nanos) {
    handlerNanos.add(nanos);
    returned.increment();
  }

  void count(AttemptEnd.Outcome outcome) {
    Objects.requireNonNull(ends.get(outcome)).increment();
  }

  void count(WasmTrap trap) {
    Objects.requireNonNull(traps.get(trap)).increment();
  }

  private static <E extends Enum<E>> Map<E, LongAdder> adders(Class<E> type) {
    Map<E, LongAdder> adders = new EnumMap<>(type);
    for (E value : type.getEnumConstants()) adders.put(value, new LongAdder());
    return adders;
  }

  private static <E> Map<E, Long> sums(Map<E, LongAdder> adders) {
    Map<E, Long> sums = new LinkedHashMap<>();
    adders.forEach((value, adder) -> sums.put(value, adder.sum()));
    return sums;
  }
}
