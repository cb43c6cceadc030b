package io.muster.server.internal.stream;

import io.muster.server.internal.ApiBackends;
import io.muster.server.internal.events.Batch;
import io.muster.server.internal.events.GroupFeed;
import io.muster.server.internal.events.History;
import io.muster.topology.internal.cluster.ClusterException;
import io.muster.topology.internal.query.LocalGroups;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Drives one {@link SharedRead} in short turns on a pool. Streams that arrive during a turn start
 * together in the next, so however many come back at once, they share a few passes and commits.
 *
 * <p>A read that is behind never goes back for a newcomer, which waits for the next pass instead.
 * Otherwise a member that kept opening streams could keep it from ever reaching the others.
 */
final class ReadTurns {
  private static final Logger LOG = LoggerFactory.getLogger(ReadTurns.class);

  /** A stream is at the end if it lacks fewer offsets than this. */
  private static final long NEAR = 128;

  private static final int FARTHER_BY = 16;
  private static final long TURN_NANOS = TimeUnit.SECONDS.toNanos(2);
  private static final long COMMIT_WAIT_MS = 5_000;
  private static final long CATCH_UP_MS = 2;
  private static final long LONGEST_GAP_MS = 500;
  private static final int FOLLOWERS_PER_MS = 2;

  private final ApiBackends backends;
  private final String groupId;
  private final GroupFeed feed;
  private final int distance;
  private final boolean atTheEnd;
  private final Executor pool;
  private final Consumer<OwnStream> readmit;
  private final SharedRead read;
  private final Queue<OwnStream> arriving = new ConcurrentLinkedQueue<>();
  private final Set<OwnStream> goingOver = new LinkedHashSet<>();

  /** Counts the requests for a turn. While it is above 0, a turn is planned or under way. */
  private final AtomicInteger wanted = new AtomicInteger();

  private final AtomicBoolean gathering = new AtomicBoolean();
  private long wentOverNanos = System.nanoTime() - TURN_NANOS;
  private @Nullable History history;
  private volatile boolean hasStreams;
  private volatile boolean tidy;

  /**
   * The read at {@link #distance} 0 keeps its streams. Any other hands them to {@code readmit} once
   * it has come nearer.
   */
  ReadTurns(
      ApiBackends backends,
      String groupId,
      GroupFeed feed,
      int distance,
      Executor pool,
      Consumer<OwnStream> readmit) {
    this.backends = backends;
    this.groupId = groupId;
    this.feed = feed;
    this.distance = distance;
    this.atTheEnd = distance == 0;
    this.pool = pool;
    this.readmit = readmit;
    this.read = new SharedRead(readmit);
  }

  /**
   * Returns 0 for an offset at the end of a feed, and one more for each order of size behind it.
   */
  static int distance(GroupFeed feed, long offset) {
    int distance = 0;
    for (long gap = feed.end() - offset; gap >= NEAR; gap /= FARTHER_BY) distance++;
    return distance;
  }

  void add(OwnStream stream) {
    arriving.add(stream);
    if (atTheEnd) feed.onWake(this::wake);
    plan();
  }

  /** Lets go of ended streams, and moves the others' cursors on. Returns false if it is idle. */
  boolean sweep() {
    if (wanted.get() == 0 && !hasStreams) return false;
    tidy = true;
    plan();
    return true;
  }

  private void wake() {
    if (hasStreams) plan();
  }

  private void plan() {
    if (wanted.getAndIncrement() == 0) pool.execute(this::run);
  }

  private void run() {
    int answered = wanted.get();
    boolean finished = true;
    try {
      finished = turn();
    } catch (RuntimeException | InterruptedException e) {
      if (e instanceof KafkaException || e instanceof ClusterException) {
        LOG.warn("Could not read the events of group {}: {}", groupId, e.toString());
      } else {
        LOG.error("Failed on the streams of group {}; please report it", groupId, e);
      }
      read.remove(any -> true).forEach(stream -> stream.outlet().breakOff());
      goingOver.clear();
      finished = arriving.isEmpty();
    } finally {
      closeHistory();
    }
    hasStreams = !read.isEmpty();
    if (!finished) wanted.incrementAndGet();
    if (wanted.addAndGet(-answered) > 0) pool.execute(this::run);
  }

  /** Returns false if it needs another turn. */
  private boolean turn() throws InterruptedException {
    hasStreams = true;
    if (tidy) read.remove(stream -> stream.outlet().isOver());
    tidy = false;
    takeArrivals();
    boolean reached = readUpTo(feed.end(), System.nanoTime() + TURN_NANOS);
    if (atTheEnd) {
      if (reached && !goingOver.isEmpty() && mayGoOver()) goOver();
      return reached;
    }
    if (reached || distance(feed, read.place().offset()) < distance)
      read.remove(any -> true).forEach(readmit);
    return read.isEmpty() && arriving.isEmpty();
  }

  private void takeArrivals() {
    long passed = atTheEnd || read.isEmpty() ? 0 : read.place().offset();
    for (Iterator<OwnStream> each = arriving.iterator(); each.hasNext(); ) {
      OwnStream stream = each.next();
      boolean over = stream.outlet().isOver();
      if (!over && stream.position() < passed) continue;
      each.remove();
      if (over) continue;
      read.add(stream);
      if (atTheEnd && stream.isEarly()) goingOver.add(stream);
    }
  }

  /** Going over costs commits, so in a large group the streams gather for it. */
  private boolean mayGoOver() {
    long gapMs = Math.min(LONGEST_GAP_MS, backends.early().followers(groupId) / FOLLOWERS_PER_MS);
    long leftMs = gapMs - TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - wentOverNanos);
    if (leftMs > 0 && !gathering.getAndSet(true)) {
      CompletableFuture.delayedExecutor(leftMs, TimeUnit.MILLISECONDS, Runnable::run)
          .execute(
              () -> {
                gathering.set(false);
                plan();
              });
    }
    return leftMs <= 0;
  }

  /** Sends the early streams all that the group did before they heard its steps. */
  private void goOver() throws InterruptedException {
    goingOver.removeIf(stream -> !stream.isIn(read));
    goingOver.forEach(stream -> stream.hearSteps(backends.early()));
    goingOver.clear();
    boolean joined = readUpToNow();
    wentOverNanos = System.nanoTime();
    for (OwnStream stream : read.remove(OwnStream::hearsSteps)) {
      if (joined) stream.goOver();
      else stream.outlet().end();
    }
  }

  private boolean readUpToNow() throws InterruptedException {
    LocalGroups groups = backends.pipeline().groups();
    long deadlineNanos = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(COMMIT_WAIT_MS);
    try {
      groups.hurry(groupId).get(COMMIT_WAIT_MS, TimeUnit.MILLISECONDS);
    } catch (ExecutionException | TimeoutException moved) {
      return false;
    }
    long end = backends.cluster().endOffset(partition());
    // The end may lie within the next transaction.
    return !groups.hurry(groupId).isCompletedExceptionally() && readUpTo(end, deadlineNanos);
  }

  private boolean readUpTo(long end, long deadlineNanos) throws InterruptedException {
    while (!read.isEmpty() && (read.place().offset() < end || read.place().midEntry())) {
      if (System.nanoTime() - deadlineNanos > 0) return false;
      read.send(next(read.place().offset()));
    }
    return true;
  }

  private Batch next(long from) throws InterruptedException {
    Optional<Batch> recent = feed.read(from, from < feed.end() ? 0 : CATCH_UP_MS);
    if (recent.isPresent()) {
      closeHistory();
      return recent.get();
    }
    if (history == null) history = new History(backends.settings(), partition(), groupId, from);
    return history.next();
  }

  private void closeHistory() {
    if (history != null) history.close();
    history = null;
  }

  private TopicPartition partition() {
    return EventStreams.eventsOf(backends.installation(), groupId);
  }
}
