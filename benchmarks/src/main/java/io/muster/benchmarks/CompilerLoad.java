package io.muster.benchmarks;

import io.muster.load.internal.Load;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** How busy the just-in-time compilers of the run's JVMs are. Only Linux tells. */
final class CompilerLoad {
  private static final double TICKS_PER_SECOND = 100;

  /** A thread's stat line, up to its user and system time. Names are cut to 15 characters. */
  private static final Pattern COMPILER =
      Pattern.compile("\\d+ \\(C[12] CompilerThre\\)(?: \\S+){11} (\\d+) (\\d+)");

  private final long startNanos = System.nanoTime();
  private final Map<Path, Long> before = ticks();

  /** Returns the percent of one core that compiling has taken since this was made. */
  OptionalDouble percent() {
    if (before.isEmpty()) return OptionalDouble.empty();
    long spent =
        ticks().entrySet().stream()
            .mapToLong(now -> now.getValue() - before.getOrDefault(now.getKey(), 0L))
            .sum();
    return OptionalDouble.of(100 * spent / TICKS_PER_SECOND / Load.secondsSince(startNanos));
  }

  private static Map<Path, Long> ticks() {
    Map<Path, Long> ticks = new HashMap<>();
    ProcessHandle self = ProcessHandle.current();
    for (ProcessHandle process : Stream.concat(Stream.of(self), self.descendants()).toList()) {
      try (Stream<Path> threads = Files.list(Path.of("/proc/" + process.pid() + "/task"))) {
        threads.forEach(thread -> ticks.putAll(ticksIfCompiler(thread)));
      } catch (IOException ignored) {
        // The process has ended, or this is not Linux.
      }
    }
    return ticks;
  }

  private static Map<Path, Long> ticksIfCompiler(Path thread) {
    try {
      Matcher stat = COMPILER.matcher(Files.readString(thread.resolve("stat")));
      return stat.lookingAt()
          ? Map.of(thread, Long.parseLong(stat.group(1)) + Long.parseLong(stat.group(2)))
          : Map.of();
    } catch (IOException ended) {
      return Map.of();
    }
  }
}
