package io.muster.server.internal.early;

import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Reason;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.Reader;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.Store;
import io.muster.server.internal.events.EventFrames;
import io.muster.server.internal.events.OwnEvents;
import io.muster.server.internal.events.StandingWatch;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The early streams of one group, by key. The caller holds this object's lock. */
final class Followers {
  /** The stream thread writes to this many sockets for a step, and leaves the rest to another. */
  private static final int MOST_WRITES = 8;

  /** A key that has heard nothing for this long has no prefetched job left. */
  private static final long PREFETCHED_FOR_MS = 1_000;

  private final String groupId;
  private final Map<String, Key> byDid = new HashMap<>();
  private final StandingWatch standing = new StandingWatch();

  /** The latest entry that this instance knows the group to have. */
  private long sequence;

  private int heldSteps;

  private static final class Key {
    final List<EarlyStream> streams = new ArrayList<>(1);

    /** Its rights as of the entry {@code readAt}. */
    Reader reader;

    long readAt;
    long validUntilMs;
    long toldMs;

    Key(Reader reader, long readAt) {
      this.reader = reader;
      this.readAt = readAt;
      this.validUntilMs = reader.validUntilMs();
    }
  }

  Followers(String groupId) {
    this.groupId = groupId;
  }

  void add(EarlyStream stream, long knownSequence, Reader rights, long rightsSequence) {
    byDid.computeIfAbsent(stream.did(), did -> new Key(rights, rightsSequence)).streams.add(stream);
    sequence = Math.max(sequence, knownSequence);
  }

  /** Returns whether that was its key's last stream. */
  boolean remove(EarlyStream stream) {
    Key key = byDid.get(stream.did());
    boolean last = key != null && key.streams.remove(stream) && key.streams.isEmpty();
    if (last) byDid.remove(stream.did());
    return last;
  }

  int streamsOf(String did) {
    Key key = byDid.get(did);
    return key == null ? 0 : key.streams.size();
  }

  int keys() {
    return byDid.size();
  }

  List<EarlyStream> streams() {
    return byDid.values().stream().flatMap(key -> key.streams.stream()).toList();
  }

  /** Counts the steps whose frames wait for a commit. Cursors must not pass those. */
  void held(int change) {
    heldSteps += change;
  }

  /**
   * Works out what each stream is to get of a step, and hands over the sending of it.
   *
   * @param offset a place in the events topic that is not after the step's events
   */
  void tell(Step step, Store store, long offset, Consumer<Runnable> sending) {
    sequence = step.head().getSequence();
    Map<String, Event.Builder> events = OwnEvents.lean(step, byDid.keySet());
    if (!step.groupRows().isEmpty()) {
      for (Step.Emitted part : step.events()) {
        for (String did : standing.atRisk(part.event(), byDid.keySet())) {
          events.putIfAbsent(did, Event.newBuilder());
        }
        addPauses(part.event(), events);
      }
    }
    Telling telling = new Telling(step, store, offset, sending);
    events.forEach(telling::tell);
  }

  /**
   * Returns the frame that keeps a stream alive and moves its cursor on, unless it is to end.
   *
   * @param committed the group's latest entry before {@code offset}
   */
  Optional<byte[]> keepAlive(EarlyStream stream, long offset, long committed) {
    Key key = byDid.get(stream.did());
    // The log moves on without an owner that was paused and replaced.
    if (key == null || committed > sequence) return Optional.empty();
    if (System.currentTimeMillis() >= Math.min(stream.expiresMs(), key.validUntilMs)) {
      return Optional.empty();
    }
    return Optional.of(
        heldSteps > 0
            ? EventFrames.stillHere(stream.isBinary(), byDid.size())
            : EventFrames.stillHere(stream.isBinary(), byDid.size(), offset, sequence));
  }

  /** Busy workers hear of a pause, so that they give back what they have prefetched. */
  private void addPauses(Event event, Map<String, Event.Builder> events) {
    long sinceMs = System.currentTimeMillis() - PREFETCHED_FOR_MS;
    for (Change change : event.getChangesList()) {
      if (!change.getGroupRow().hasPause()) continue;
      byDid.forEach(
          (did, key) -> {
            if (key.toldMs >= sinceMs)
              events
                  .computeIfAbsent(did, any -> OwnEvents.headerOf(event).toBuilder())
                  .addChanges(change);
          });
    }
  }

  /** One step on its way to the keys that it concerns. */
  private final class Telling {
    private final Step step;
    private final Store store;
    private final long offset;
    private final Consumer<Runnable> sending;
    private final long nowMs = System.currentTimeMillis();
    private @Nullable GroupView view;
    private int writes;

    Telling(Step step, Store store, long offset, Consumer<Runnable> sending) {
      this.step = step;
      this.store = store;
      this.offset = offset;
      this.sending = sending;
    }

    void tell(String did, Event.Builder event) {
      Key key = byDid.get(did);
      if (key == null) return;
      Reader reader = rightsOf(did, key);
      if (reader.refusal() != Reason.NONE) {
        key.streams.forEach(stream -> sending.accept(stream::end));
        return;
      }
      Event shown = reader.filter(event.build()).orElse(null);
      if (shown == null) return;
      key.toldMs = nowMs;
      byte[] binary = null;
      byte[] json = null;
      for (EarlyStream stream : key.streams) {
        if (stream.isBinary()) {
          if (binary == null) binary = EventFrames.early(true, offset, sequence, shown);
          send(stream, binary);
        } else {
          if (json == null) json = EventFrames.early(false, offset, sequence, shown);
          send(stream, json);
        }
      }
    }

    private void send(EarlyStream stream, byte[] frame) {
      if (nowMs >= stream.expiresMs()) {
        sending.accept(stream::end);
        return;
      }
      long entry = step.isEntry() ? sequence : 0;
      boolean here = writes++ < MOST_WRITES;
      sending.accept(
          () -> {
            stream.add(entry, frame);
            if (here) stream.outlet().flush();
            else stream.outlet().flushSoon();
          });
    }

    private Reader rightsOf(String did, Key key) {
      if (step.head().getGroupSequence() > key.readAt || nowMs >= key.validUntilMs) {
        if (view == null) view = new GroupView(store, groupId);
        key.reader = view.reader(did, nowMs);
        key.readAt = sequence;
        key.validUntilMs = key.reader.validUntilMs();
      }
      return key.reader;
    }
  }
}
