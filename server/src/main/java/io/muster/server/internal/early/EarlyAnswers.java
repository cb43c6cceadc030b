package io.muster.server.internal.early;

import io.javalin.http.Context;
import io.muster.processors.internal.Installation;
import io.muster.processors.internal.StepListener;
import io.muster.rules.internal.Reader;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.state.Head;
import io.muster.server.internal.events.EventTail;
import io.muster.server.internal.events.ReceiptWatchers;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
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

  /** The stream thread queues a frame for each of them, at every step that concerns their key. */
  private static final int MOST_STREAMS_OF_A_KEY = 500;

  private static final Logger LOG = LoggerFactory.getLogger(EarlyAnswers.class);

  private final Installation installation;
  private final EventTail tail;

  private final ReceiptWatchers watchers = new ReceiptWatchers();
  private final Map<String, Followers> groups = new ConcurrentHashMap<>();

  /** Each group's latest entries, for as long as the tail has not read them. */
  private final Map<String, Unconfirmed> unconfirmed = new ConcurrentHashMap<>();

  /** What waits for each partition's commit. Only its stream thread uses a list. */
  private final List<List<Runnable>> held;

  /**
   * Three of a group's entries.
   *
   * @param certain the latest that was certain when it was made
   * @param awaited the latest that changed a group row or was in doubt
   */
  private record Unconfirmed(long latest, long certain, long awaited) {
    static final Unconfirmed NONE = new Unconfirmed(0, 0, 0);

    Unconfirmed then(Head head, boolean isCertain) {
      long sequence = head.getSequence();
      return isCertain
          ? new Unconfirmed(sequence, sequence, Math.max(awaited, head.getGroupSequence()))
          : new Unconfirmed(sequence, certain, sequence);
    }
  }

  public EarlyAnswers(Installation installation, EventTail tail) {
    this.installation = installation;
    this.tail = tail;

    this.held =
        Stream.<List<Runnable>>generate(ArrayList::new).limit(installation.partitions()).toList();
    tail.onEntry(
        (groupId, read) ->
            unconfirmed.computeIfPresent(
                groupId, (id, some) -> some.latest() <= read ? null : some));
  }

  public static boolean areAskedFor(Context request) {
    return "true".equalsIgnoreCase(request.header(HEADER));
  }

  public ReceiptWatchers watchers() {
    return watchers;
  }

  /** Returns an entry that someone may have been told of and the tail has not read, or 0. */
  public long unconfirmed(String groupId) {
    return unconfirmedOf(groupId).latest();
  }

  /**
   * Returns the entry that must be committed before an early stream opens. Those after it change no
   * rights, and a stream from the end leaves them out by {@link #certainThrough}.
   */
  public long awaitedByStreams(String groupId) {
    return unconfirmedOf(groupId).awaited();
  }

  /** Returns an entry that the group has for good, though it may not be committed. */
  public long certainThrough(String groupId) {
    return Math.max(unconfirmedOf(groupId).certain(), tail.sequence(groupId));
  }

  /**
   * Tells a stream of the steps that the group takes from now on.
   *
   * @param rights the key's, as of the committed entry {@code storedSequence}
   * @param onPresence is given true now, and false if the stream ends as the last of its key
   */
  @SuppressWarnings("FutureReturnValueIgnored") // Tidying up cannot fail.
  public void follow(
      String groupId,
      EarlyStream stream,
      Reader rights,
      long storedSequence,
      Consumer<Boolean> onPresence) {
    groups.compute(
        groupId,
        (id, known) -> {
          Followers followers = known == null ? new Followers(id) : known;
          synchronized (followers) {
            followers.add(
                stream,
                Math.max(storedSequence, Math.max(unconfirmed(id), tail.sequence(id))),
                rights,
                storedSequence);
          }
          onPresence.accept(true);
          return followers;
        });
    stream.outlet().ended().thenRun(() -> leave(groupId, stream, onPresence));
  }

  /** Returns whether a key may have one more early stream of a group. */
  public boolean hasRoomFor(String groupId, String did) {
    Followers followers = groups.get(groupId);
    if (followers == null) return true;
    synchronized (followers) {
      return followers.streamsOf(did) < MOST_STREAMS_OF_A_KEY;
    }
  }

  /** Returns how many keys have an early stream of a group. */
  public int followers(String groupId) {
    Followers followers = groups.get(groupId);
    if (followers == null) return 0;
    synchronized (followers) {
      return followers.keys();
    }
  }

  /** Keeps a stream alive and moves its cursor on, or ends it if time has ended its rights. */
  public void keepAlive(String groupId, EarlyStream stream) {
    long offset = tail.position(installation.partitionOf(groupId));
    long committed = tail.sequence(groupId);
    Followers followers = groups.get(groupId);
    Optional<byte[]> frame = Optional.empty();
    if (followers != null) {
      synchronized (followers) {
        frame = followers.keepAlive(stream, offset, committed);
      }
    }
    frame.ifPresentOrElse(bytes -> stream.add(0, bytes), stream::end);
    stream.outlet().flush();
  }

  @Override
  public boolean stepped(int partition, String groupId, Step step, boolean certain, Store store) {
    if (step.isEntry()) unconfirmed.put(groupId, unconfirmedOf(groupId).then(step.head(), certain));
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

    groups.keySet().forEach(this::endAll);
  }

  private Unconfirmed unconfirmedOf(String groupId) {
    return unconfirmed.getOrDefault(groupId, Unconfirmed.NONE);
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

  private void leave(String groupId, EarlyStream stream, Consumer<Boolean> onPresence) {
    groups.computeIfPresent(
        groupId,
        (id, followers) -> {
          synchronized (followers) {
            if (followers.remove(stream)) onPresence.accept(false);
            return followers.keys() == 0 ? null : followers;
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
