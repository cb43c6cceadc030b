package io.muster.topology.internal.health;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;

/** What the stream threads of this instance were last seen to do. Any thread may ask. */
public final class StreamThreads {
  private static final long RECENT_NANOS = TimeUnit.SECONDS.toNanos(30);

  private record Poll(long atNanos, Set<TopicPartition> assignment) {}

  private record Failure(long atNanos, String error) {}

  private final Map<Thread, Poll> polls = new ConcurrentHashMap<>();
  private final Map<Integer, Failure> failures = new ConcurrentHashMap<>();
  private final Duration longestSilence;

  public StreamThreads(Duration longestSilence) {
    this.longestSilence = longestSilence;
  }

  /** A stream thread calls this after each poll. */
  public void polled(Set<TopicPartition> assignment) {
    polls.put(Thread.currentThread(), new Poll(System.nanoTime(), assignment));
  }

  /** A stream thread calls this as it dies. */
  public void failed(Throwable cause) {
    Poll last = polls.get(Thread.currentThread());
    if (last == null) return;
    Throwable root = cause;
    while (root.getCause() != null) root = root.getCause();
    Failure failure = new Failure(System.nanoTime(), root.toString());
    last.assignment().forEach(input -> failures.put(input.partition(), failure));
  }

  /** Returns the partitions that are assigned to this instance, running or not. */
  public Set<Integer> partitions() {
    polls.keySet().removeIf(thread -> !thread.isAlive());
    return polls.values().stream()
        .flatMap(poll -> poll.assignment().stream())
        .map(TopicPartition::partition)
        .collect(Collectors.toSet());
  }

  /** Returns the partitions that a thread had when it died. */
  public Set<Integer> dropped() {
    return Set.copyOf(failures.keySet());
  }

  /** Describes, by partition, the threads that have just died. {@code self} names this instance. */
  public Map<Integer, Trouble> failing(String self) {
    Map<Integer, Trouble> troubles = new HashMap<>();
    failures.forEach(
        (partition, failure) -> {
          if (System.nanoTime() - failure.atNanos() > RECENT_NANOS) return;
          String detail = "its stream thread on " + self + " dies of " + failure.error();
          troubles.put(partition, new Trouble(StallCause.THREAD_FAILING, detail));
        });
    return troubles;
  }

  /** Describes, by partition, the threads that have stopped polling. */
  public Map<Integer, Trouble> hung(String self) {
    polls.keySet().removeIf(thread -> !thread.isAlive());
    Map<Integer, Trouble> troubles = new HashMap<>();
    polls.forEach(
        (thread, poll) -> {
          Duration silence = Duration.ofNanos(System.nanoTime() - poll.atNanos());
          if (silence.compareTo(longestSilence) < 0) return;
          String detail =
              "its stream thread on %s has not polled for %d s, and is in %s"
                  .formatted(self, silence.toSeconds(), placeOf(thread));
          Trouble trouble = new Trouble(StallCause.THREAD_HUNG, detail);
          poll.assignment().forEach(input -> troubles.put(input.partition(), trouble));
        });
    return troubles;
  }

  private static String placeOf(Thread thread) {
    return Stream.of(thread.getStackTrace())
        .filter(frame -> frame.getModuleName() == null)
        .map(frame -> frame.getClassName() + "." + frame.getMethodName())
        .findFirst()
        .orElse("the JDK");
  }
}
