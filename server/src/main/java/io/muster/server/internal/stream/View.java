package io.muster.server.internal.stream;

import com.google.protobuf.ByteString;
import io.muster.proto.Event;
import io.muster.rules.internal.Reader;
import io.muster.server.internal.events.CommittedEvent;
import io.muster.server.internal.events.OwnEvents;
import java.util.Optional;
import java.util.Set;

/** How much of each event a stream shows. */
enum View {
  /** All that the caller may see. */
  VISIBLE,
  /** The caller's receipts and claims, and the jobs and graphs that it scheduled or held. */
  OWN,
  /** The exact bytes, which the chain hashes. */
  AUDIT;

  /** Returns the serialized event as this view shows it, if anything is left. */
  Optional<ByteString> show(CommittedEvent logged, Reader reader, String caller) {
    if (this == AUDIT) return Optional.of(logged.bytes());
    Event event = logged.event();
    if (this == OWN) {
      Event.Builder own = OwnEvents.whole(event, Set.of(caller)).get(caller);
      if (own == null) return Optional.empty();
      event = own.build();
    }
    return reader.filter(event).map(Event::toByteString);
  }
}
