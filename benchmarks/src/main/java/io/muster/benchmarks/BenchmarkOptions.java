package io.muster.benchmarks;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * What a run measures.
 *
 * @param jobs the most that a contender runs in a round
 * @param rounds how many are timed
 * @param warmUpSeconds the longest that a system works before anything is timed
 * @param kills how many failovers are timed
 * @param backlog the jobs whose state is rebuilt
 */
record BenchmarkOptions(
    Set<String> parts, int jobs, int rounds, int warmUpSeconds, int kills, int backlog) {
  private static final List<String> PARTS =
      List.of(
          "quick",
          "throughput",
          "latency",
          "peers",
          "kafka",
          "awaited",
          "chain",
          "exec",
          "single",
          "audit",
          "regrant",
          "idle",
          "backlog",
          "buffer",
          "groups",
          "history",
          "failover",
          "silence",
          "rebuild",
          "workers",
          "replicated",
          "check");
  private static final Set<String> NUMBERS =
      Set.of("--jobs", "--rounds", "--warm-up", "--kills", "--backlog");

  static final String USAGE =
      "usage: benchmarks/run [--jobs N] [--rounds N] [--warm-up SECONDS] [--kills N]"
          + " [--backlog N] [PART...]\nparts: "
          + String.join(" ", PARTS);

  /** Throws {@link IllegalArgumentException} for words that it does not know. */
  static BenchmarkOptions parse(List<String> words) {
    Set<String> parts = new HashSet<>();
    Map<String, Integer> numbers = new HashMap<>();
    for (Iterator<String> rest = words.iterator(); rest.hasNext(); ) {
      String word = rest.next();
      if (PARTS.contains(word)) {
        parts.add(word);
      } else if (NUMBERS.contains(word)) {
        String number = rest.hasNext() ? rest.next() : "";
        if (!number.matches("[1-9]\\d{0,7}")) {
          throw new IllegalArgumentException(word + " takes a positive number");
        }
        numbers.put(word, Integer.valueOf(number));
      } else {
        throw new IllegalArgumentException(word + " is not an option or a part");
      }
    }
    return new BenchmarkOptions(
        parts.isEmpty() ? Set.copyOf(PARTS) : parts,
        numbers.getOrDefault("--jobs", 200_000),
        numbers.getOrDefault("--rounds", 3),
        numbers.getOrDefault("--warm-up", 120),
        numbers.getOrDefault("--kills", 20),
        numbers.getOrDefault("--backlog", 2_000_000));
  }

  boolean runs(String... anyOf) {
    return Stream.of(anyOf).anyMatch(parts::contains);
  }
}
