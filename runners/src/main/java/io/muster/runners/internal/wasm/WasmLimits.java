package io.muster.runners.internal.wasm;

import io.muster.client.JobFailure;
import io.muster.client.WasmTrap;
import io.muster.rules.internal.step.Bounds;
import io.muster.runners.internal.Runner;
import java.time.Duration;

/** What one run of a module may use. Each failure starts with the name of the limit's option. */
public record WasmLimits(
    int memoryPages, int stackDepth, long fuel, int outputBytes, Duration timeout) {
  private static final int MOST_PAGES = 32_767;
  private static final int MOST_DEPTH = 100_000;

  public WasmLimits {
    check("--max-memory-pages", memoryPages, MOST_PAGES);
    check("--max-stack-depth", stackDepth, MOST_DEPTH);
    check("--fuel", fuel, Long.MAX_VALUE);
    check("--max-output", outputBytes, Bounds.CONTENT_BYTES);
  }

  JobFailure outOfMemory() {
    return exceeded(
        WasmTrap.MEMORY,
        "max-memory-pages",
        "needs more than " + count(memoryPages, "page") + " of memory");
  }

  JobFailure outOfStack() {
    return exceeded(
        WasmTrap.STACK, "max-stack-depth", "needs more stack than " + count(stackDepth, "call"));
  }

  JobFailure outOfFuel() {
    return exceeded(WasmTrap.FUEL, "fuel", "ran more than " + count(fuel, "instruction"));
  }

  JobFailure tooMuchOutput() {
    return exceeded(
        WasmTrap.OUTPUT, "max-output", "printed more than " + count(outputBytes, "byte"));
  }

  JobFailure outOfTime() {
    return JobFailure.trapped(WasmTrap.TIME, "" + Runner.timedOut(timeout).getMessage());
  }

  private static JobFailure exceeded(WasmTrap trap, String limit, String what) {
    return JobFailure.trapped(
        trap,
        "%s: the module %s; send less work, or raise the worker's --%s"
            .formatted(limit, what, limit));
  }

  private static String count(long count, String noun) {
    return count + " " + noun + (count == 1 ? "" : "s");
  }

  private static void check(String option, long value, long most) {
    if (value < 1 || value > most) {
      throw new IllegalArgumentException(option + " must be from 1 to " + most + ", not " + value);
    }
  }
}
