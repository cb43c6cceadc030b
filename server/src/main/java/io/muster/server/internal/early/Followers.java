package io.muster.server.internal.early;

import com.google.protobuf.ByteString;
import io.muster.proto.Change;
import io.muster.proto.Delegation;
import io.muster.proto.Event;
import io.muster.proto.GroupRow;
import io.muster.proto.Reason;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.Reader;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.Store;
import io.muster.server.internal.events.EventFrames;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The early streams of one group, by key. The caller holds this object's lock. */
final class Followers {
  private final String groupId;
  private final Map<String, Key> byDid = new HashMap<>();

  /** The latest entry that this instance knows the group to have. */
  private long sequence;

  private int heldSteps;

  private static final class Key {
    final List<EarlyStream> streams = new ArrayList<>(1);
    long validUntilMs = Long.MAX_VALUE;

    /** Its rights as of the entry that last changed a group row, which is {@code readAt}. */
    @Nullable Reader reader;

    long readAt;
  }

  Followers(String groupId) {
    this.groupId = groupId;
  }

  void add(EarlyStream stream, long knownSequence, long rightsValidUntilMs) {
    Key key = byDid.computeIfAbsent(stream.did(), did -> new Key());
    key.streams.add(stream);
    if (key.reader == null) key.validUntilMs = rightsValidUntilMs;
    sequence = Math.max(sequence, knownSequence);
  }

  void remove(EarlyStream stream) {
    Key key = byDid.get(stream.did());
    if (key != null && key.streams.remove(stream) && key.streams.isEmpty()) {
      byDid.remove(stream.did());
    }
  }

  boolean isEmpty() {
    return byDid.isEmpty();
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
    long through = step.head().getSequence();
    sequence = through;
    long entry = step.isEntry() ? through : 0;
    long nowMs = System.currentTimeMillis();
    Map<String, Event.Builder> events = OwnEvents.of(step, byDid.keySet());
    if (!step.groupRows().isEmpty() && mayShutOut(step)) {
      byDid.keySet().forEach(did -> events.putIfAbsent(did, Event.newBuilder()));
    }
    events.forEach(
        (did, event) -> {
          Key key = byDid.get(did);
          if (key == null) return;
          Reader reader = rightsOf(did, key, step, store, nowMs);
          if (reader.refusal() != Reason.NONE) {
            key.streams.forEach(stream -> sending.accept(stream::end));
            return;
          }
          ByteString shown = reader.filter(event.build()).map(Event::toByteString).orElse(null);
          if (shown == null) return;
          for (EarlyStream stream : key.streams) {
            byte[] frame = EventFrames.early(stream.isBinary(), offset, through, shown);
            sending.accept(() -> stream.offer(entry, frame));
          }
        });
  }

  /**
   * Keeps each connection alive and moves its cursor on, or ends it if time has ended its rights.
   *
   * @param committed the group's latest entry before {@code offset}
   */
  void keepAlive(long offset, long committed, Consumer<Runnable> sending) {
    long nowMs = System.currentTimeMillis();
    for (Key key : byDid.values()) {
      for (EarlyStream stream : key.streams) {
        // The log moves on without an owner that was paused and replaced.
        if (committed > sequence || nowMs >= Math.min(stream.expiresMs(), key.validUntilMs)) {
          sending.accept(stream::end);
        } else {
          byte[] frame =
              heldSteps > 0
                  ? EventFrames.stillHere(stream.isBinary())
                  : EventFrames.early(stream.isBinary(), offset, sequence, ByteString.EMPTY);
          sending.accept(() -> stream.offer(0, frame));
        }
      }
    }
  }

  private Reader rightsOf(String did, Key key, Step step, Store store, long nowMs) {
    Reader reader = key.reader;
    if (reader == null
        || key.readAt != step.head().getGroupSequence()
        || nowMs >= key.validUntilMs) {
      reader = new GroupView(store, groupId).reader(did, nowMs);
      key.reader = reader;
      key.readAt = step.head().getGroupSequence();
      key.validUntilMs = reader.validUntilMs();
    }
    return reader;
  }

  /** A key that is shut out is told nothing more, so its streams must be found and ended. */
  private static boolean mayShutOut(Step step) {
    for (Step.Emitted part : step.events()) {
      for (Change change : part.event().getChangesList()) {
        GroupRow row = change.getGroupRow();
        boolean revoked = row.getDelegation().getState() == Delegation.State.REVOKED;
        if (revoked || change.hasGroupRowRemoved() || row.hasKeyListing() || row.hasGroup()) {
          return true;
        }
      }
    }
    return false;
  }
}
