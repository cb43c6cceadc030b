package io.muster.server.internal.stream;

import io.muster.ops.internal.concurrent.Daemons;
import io.muster.server.internal.ApiBackends;
import io.muster.server.internal.events.EventFrames;
import io.muster.server.internal.events.GroupFeed;
import io.muster.server.internal.http.IdlePools;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The own streams of an instance. A stream shares its reading only with those that are about as far
 * behind, so one that starts long ago holds up none that has missed a moment.
 */
final class OwnStreams implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(OwnStreams.class);

  private static final int THREADS_AT_THE_END = 32;
  private static final int THREADS_BEHIND = 16;
  private static final long TICK_MS = 500;

  /** With more streams than can be kept alive at this rate, each is silent for longer. */
  private static final long KEEP_ALIVES_PER_SECOND = 500;

  private record Range(GroupFeed feed, int distance) {}

  private final ApiBackends backends;
  private final Map<Range, ReadTurns> reads = new HashMap<>();

  /** When each was last kept alive, the longest ago first. */
  private final Map<OwnStream, Long> keptAliveNanos = new LinkedHashMap<>();

  private final Executor atTheEnd = IdlePools.of(THREADS_AT_THE_END, Daemons.named("streams"));
  private final Executor behind = IdlePools.of(THREADS_BEHIND, Daemons.named("catch-up"));
  private final ScheduledExecutorService timer = Daemons.timer("keep-alive");
  private boolean closed;

  @SuppressWarnings("FutureReturnValueIgnored") // The tasks log their own failures.
  OwnStreams(ApiBackends backends) {
    this.backends = backends;
    timer.scheduleWithFixedDelay(this::keepAlive, TICK_MS, TICK_MS, TimeUnit.MILLISECONDS);
    long everyMs = EventFrames.KEEP_ALIVE_MS;
    timer.scheduleWithFixedDelay(this::sweep, everyMs, everyMs, TimeUnit.MILLISECONDS);
  }

  synchronized boolean isClosed() {
    return closed;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Tidying up cannot fail.
  void start(OwnStream stream, int rulesVersion) {
    String groupId = stream.access().groupId();
    // The feed is kept, so that a client that comes back finds its place in memory.
    GroupFeed feed = backends.tail().follow(groupId);
    Runnable stopWaiting = stream.isEarly() ? () -> {} : backends.tail().awaitCommits(groupId);
    synchronized (this) {
      keptAliveNanos.put(stream, System.nanoTime());
    }
    stream
        .outlet()
        .ended()
        .thenRun(
            () -> {
              forget(stream);
              stopWaiting.run();
              feed.leave();
            });
    stream.open(backends.early(), rulesVersion);
    if (isClosed()) stream.outlet().end();
    else admit(stream, feed);
  }

  @Override
  public void close() {
    List<OwnStream> open;
    synchronized (this) {
      closed = true;
      open = List.copyOf(keptAliveNanos.keySet());
    }
    timer.shutdownNow();
    open.forEach(stream -> stream.outlet().end());
  }

  private synchronized void admit(OwnStream stream, GroupFeed feed) {
    if (closed) return;
    int distance = ReadTurns.distance(feed, stream.position());
    String groupId = stream.access().groupId();
    reads
        .computeIfAbsent(
            new Range(feed, distance),
            range ->
                new ReadTurns(
                    backends,
                    groupId,
                    feed,
                    distance,
                    distance == 0 ? atTheEnd : behind,
                    again -> admit(again, feed)))
        .add(stream);
  }

  private synchronized void forget(OwnStream stream) {
    keptAliveNanos.remove(stream);
  }

  private synchronized void sweep() {
    reads.values().removeIf(turns -> !turns.sweep());
  }

  private void keepAlive() {
    for (OwnStream stream : takeDue()) {
      try {
        stream.keepAlive(backends.early());
      } catch (RuntimeException e) {
        LOG.error("Could not keep a stream alive; please report it", e);
      }
    }
  }

  private synchronized List<OwnStream> takeDue() {
    long spacedMs = keptAliveNanos.size() * 1_000L / KEEP_ALIVES_PER_SECOND;
    long everyMs =
        Math.min(EventFrames.LONGEST_SILENCE_MS, Math.max(EventFrames.KEEP_ALIVE_MS, spacedMs));
    long nowNanos = System.nanoTime();
    List<OwnStream> due = new ArrayList<>();
    for (Map.Entry<OwnStream, Long> kept : keptAliveNanos.entrySet()) {
      if (TimeUnit.NANOSECONDS.toMillis(nowNanos - kept.getValue()) < everyMs - TICK_MS / 2) break;
      due.add(kept.getKey());
    }
    for (OwnStream stream : due) {
      keptAliveNanos.remove(stream);
      keptAliveNanos.put(stream, nowNanos);
    }
    return due;
  }
}
