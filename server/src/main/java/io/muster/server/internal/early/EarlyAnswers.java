package io.muster.server.internal.early;

import io.javalin.http.Context;
import io.muster.ops.internal.concurrent.Daemons;
import io.muster.processors.internal.Installation;
import io.muster.processors.internal.StepListener;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.Store;
import io.muster.server.internal.events.EventFrames;
import io.muster.server.internal.events.EventTail;
import io.muster.server.internal.events.ReceiptWatchers;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells clients of a step as soon as it is certain. An op is replicated, and has its place and
 * time, before the stream thread reads it. Whoever reads it again after a crash takes the same
 * step, so the commit adds nothing to what a client needs to know.
 */
public final class EarlyAnswers implements StepListener, AutoCloseable {
  /** With this request header set to {@code true}, a client asks for early answers. */
  public static final String HEADER = "Muster-Early";

  private static final Logger LOG = LoggerFactory.getLogger(EarlyAnswers.class);

  private final Installation installation;
  private final EventTail tail;
  private final AtomicLong room;
  private final ReceiptWatchers watchers = new ReceiptWatchers();
  private final Map<String, Followers> groups = new ConcurrentHashMap<>();

  /** Each group's latest entry, for as long as the tail has not read it. */
  private final Map<String, Long> unconfirmed = new ConcurrentHashMap<>();

  /** What waits for each partition's commit. Only its stream thread uses a list. */
  private final List<List<Runnable>> held;

  private final ScheduledExecutorService timer = Daemons.timer("early");

  @SuppressWarnings("FutureReturnValueIgnored") // The task logs its own failures.
  public EarlyAnswers(Installation installation, EventTail tail, long bufferBytes) {
    this.installation = installation;
    this.tail = tail;
    this.room = new AtomicLong(bufferBytes);
    this.held =
        Stream.<List<Runnable>>generate(ArrayList::new).limit(installation.partitions()).toList();
    tail.onEntry(
        (groupId, read) ->
            unconfirmed.computeIfPresent(groupId, (id, latest) -> latest <= read ? null : latest));
    long everyMs = EventFrames.KEEP_ALIVE_MS;
    timer.scheduleWithFixedDelay(this::keepAlive, everyMs, everyMs, TimeUnit.MILLISECONDS);
  }

  public static boolean areAskedFor(Context request) {
    return "true".equalsIgnoreCase(request.header(HEADER));
  }

  public ReceiptWatchers watchers() {
    return watchers;
  }

  /** Returns an entry that someone may have been told of and the tail has not read, or 0. */
  public long unconfirmed(String groupId) {
    return unconfirmed.getOrDefault(groupId, 0L);
  }

  /** Returns a stream of the steps that the group takes from now on. It is not yet started. */
  @SuppressWarnings("FutureReturnValueIgnored") // Tidying up cannot fail.
  public EarlyStream follow(
      String groupId,
      String did,
      boolean binary,
      long expiresMs,
      long rightsValidUntilMs,
      long storedSequence) {
    EarlyStream stream = new EarlyStream(did, binary, expiresMs, room);
    groups.compute(
        groupId,
        (id, known) -> {
          Followers followers = known == null ? new Followers(id) : known;
          synchronized (followers) {
            followers.add(
                stream,
                Math.max(storedSequence, Math.max(unconfirmed(id), tail.sequence(id))),
                rightsValidUntilMs);
          }
          return followers;
        });
    stream.ended().thenRun(() -> leave(groupId, stream));
    return stream;
  }

  @Override
  public boolean stepped(int partition, String groupId, Step step, boolean certain, Store store) {
    if (step.isEntry()) unconfirmed.put(groupId, step.head().getSequence());
    List<Runnable> sendings = certain ? new ArrayList<>() : held.get(partition);
    Followers followers = groups.get(groupId);
    if (followers != null) tell(followers, partition, groupId, step, store, sendings);
    if (!watchers.isEmpty()) {
      for (Step.Emitted part : step.events()) {
        sendings.add(() -> part.event().getReceiptsList().forEach(watchers::tell));
      }
    }
    if (certain) run(sendings);
    return tail.isFollowed(groupId);
  }

  @Override
  public void committed(int partition) {
    run(held.get(partition));
    held.get(partition).clear();
  }

  @Override
  public void closed(int partition) {
    held.get(partition).clear();
    unconfirmed.keySet().removeIf(groupId -> installation.partitionOf(groupId) == partition);
    for (String groupId : groups.keySet()) {
      if (installation.partitionOf(groupId) == partition) endAll(groupId);
    }
  }

  @Override
  public void close() {
    timer.shutdownNow();
    groups.keySet().forEach(this::endAll);
  }

  private void tell(
      Followers followers,
      int partition,
      String groupId,
      Step step,
      Store store,
      List<Runnable> sendings) {
    long offset = tail.position(partition);
    long before = step.head().getSequence() - (step.isEntry() ? 1 : 0);
    try {
      // An owner that was paused and replaced repeats steps, and its cursors would skip others.
      if (tail.sequence(groupId) > before) {
        endAll(groupId);
        return;
      }
      synchronized (followers) {
        followers.tell(step, store, offset, sendings::add);
        followers.held(1);
      }
      sendings.add(
          () -> {
            synchronized (followers) {
              followers.held(-1);
            }
          });
    } catch (RuntimeException e) {
      LOG.error("Could not give the early answers of group {}; please report it", groupId, e);
      endAll(groupId);
    }
  }

  private void keepAlive() {
    groups.forEach(
        (groupId, followers) -> {
          long offset = tail.position(installation.partitionOf(groupId));
          long committed = tail.sequence(groupId);
          List<Runnable> sendings = new ArrayList<>();
          synchronized (followers) {
            followers.keepAlive(offset, committed, sendings::add);
          }
          run(sendings);
        });
  }

  private void leave(String groupId, EarlyStream stream) {
    groups.computeIfPresent(
        groupId,
        (id, followers) -> {
          synchronized (followers) {
            followers.remove(stream);
            return followers.isEmpty() ? null : followers;
          }
        });
  }

  private void endAll(String groupId) {
    Followers followers = groups.remove(groupId);
    if (followers == null) return;
    List<EarlyStream> streams;
    synchronized (followers) {
      streams = followers.streams();
    }
    streams.forEach(EarlyStream::end);
  }

  private static void run(List<Runnable> sendings) {
    for (Runnable sending : sendings) {
      try {
        sending.run();
      } catch (RuntimeException e) {
        LOG.error("Could not send an early answer; please report it", e);
      }
    }
  }
}
