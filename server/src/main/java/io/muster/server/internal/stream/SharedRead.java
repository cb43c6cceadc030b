package io.muster.server.internal.stream;

import io.muster.proto.Event;
import io.muster.server.internal.events.Batch;
import io.muster.server.internal.events.CommittedEvent;
import io.muster.server.internal.events.OwnEvents;
import io.muster.server.internal.events.StandingWatch;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.Outlet;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * One pass over a group's committed events for many own streams. Each event is sorted once by the
 * keys that it concerns, and only their streams are touched. One thread at a time may use it.
 */
final class SharedRead {
  /** A stream is flushed once for a batch, unless it has been given an event this large. */
  private static final int LARGE_BYTES = 64 << 10;

  /** A stream leaves the read when this much waits for its client. Coming back costs a seek. */
  private static final int MOST_AHEAD_BYTES = 2 << 20;

  /**
   * How far a read has come.
   *
   * @param through the last entry that it has passed whole, or 0
   */
  record Place(long offset, long through, boolean midEntry) {}

  private final Map<String, List<OwnStream>> byKey = new HashMap<>();
  private final Set<OwnStream> unflushed = new LinkedHashSet<>();
  private final Consumer<OwnStream> readmit;
  private volatile Place place = new Place(Long.MAX_VALUE, 0, false);
  private StandingWatch standing = new StandingWatch();

  /** The latest entry passed that may have changed anyone's rights. */
  private long rightsSequence;

  /** {@code readmit} is given a stream that fell behind, once its client has caught up. */
  SharedRead(Consumer<OwnStream> readmit) {
    this.readmit = readmit;
  }

  Place place() {
    return place;
  }

  boolean isEmpty() {
    return byKey.isEmpty();
  }

  /** Takes in a stream, and goes back for it if need be. The others ignore what they have had. */
  void add(OwnStream stream) {
    if (byKey.isEmpty() || stream.position() < place.offset()) {
      place = new Place(stream.position(), 0, false);
      standing = new StandingWatch();
    }
    byKey.computeIfAbsent(stream.access().caller(), did -> new ArrayList<>(1)).add(stream);
    stream.enter(this);
  }

  /** Takes out the streams that match, each with its place, and returns them. */
  List<OwnStream> remove(Predicate<OwnStream> which) {
    List<OwnStream> removed = new ArrayList<>();
    byKey.values().removeIf(streams -> remove(streams, which, removed));
    return removed;
  }

  private List<OwnStream> remove(String did, Predicate<OwnStream> which) {
    List<OwnStream> removed = new ArrayList<>();
    List<OwnStream> streams = byKey.get(did);
    if (streams != null && remove(streams, which, removed)) byKey.remove(did);
    return removed;
  }

  void send(Batch batch) {
    for (CommittedEvent event : batch.events()) send(event);
    place = new Place(batch.next(), place.through(), place.midEntry());
    unflushed.forEach(stream -> stream.outlet().flush());
    unflushed.clear();
  }

  private void send(CommittedEvent logged) {
    Event event = logged.event();
    boolean midEntry = event.hasLink() ? event.getLink().getMore() : place.midEntry();
    long through = event.hasLink() && !midEntry ? event.getSequence() : place.through();
    Place after = new Place(logged.offset() + 1, through, midEntry);
    Map<String, Event.Builder> parts = OwnEvents.whole(event, byKey.keySet());
    if (Access.mayChangeRights(event)) {
      rightsSequence = Math.max(rightsSequence, event.getSequence());
      for (String did : standing.atRisk(event, byKey.keySet())) {
        parts.putIfAbsent(did, Event.newBuilder());
      }
    }
    parts.forEach((did, part) -> send(did, logged, part.build(), after));
    place = after;
  }

  private void send(String did, CommittedEvent logged, Event part, Place after) {
    for (OwnStream slow : remove(did, SharedRead::mustWaitForItsClient)) {
      slow.outlet().flushThen(() -> readmit.accept(slow));
    }
    Map<OwnStream.Form, byte[]> frames = new HashMap<>();
    for (OwnStream stream : byKey.getOrDefault(did, List.of())) {
      if (stream.outlet().isOver()) continue;
      try {
        stream.access().check(System.currentTimeMillis(), rightsSequence);
      } catch (ApiException lostAccess) {
        // Asking again tells the caller why, or finds the group's new owner.
        stream.outlet().end();
        continue;
      }
      if (!stream.wants(logged)) continue;
      stream.send(part, after, frames);
      if (part.getSerializedSize() >= LARGE_BYTES) stream.outlet().flush();
      else unflushed.add(stream);
    }
  }

  private static boolean mustWaitForItsClient(OwnStream stream) {
    Outlet outlet = stream.outlet();
    return outlet.isBehind() && outlet.waitingBytes() >= MOST_AHEAD_BYTES && !stream.hearsSteps();
  }

  /** Returns whether none is left. */
  private boolean remove(
      List<OwnStream> streams, Predicate<OwnStream> which, List<OwnStream> removed) {
    streams.removeIf(
        stream -> {
          if (!which.test(stream)) return false;
          stream.leave();
          stream.access().doubt(rightsSequence);
          return removed.add(stream);
        });
    return streams.isEmpty();
  }
}
