package io.muster.server.internal.stream;

import com.google.protobuf.ByteString;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Reason;
import io.muster.rules.internal.Reader;
import io.muster.rules.internal.StaleReadException;
import io.muster.server.internal.events.CommittedEvent;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.SharedPlaces;
import io.muster.server.internal.read.GroupQuery;
import io.muster.server.internal.read.ReadDeadline;
import io.muster.topology.internal.query.GroupStores;
import io.muster.topology.internal.query.LocalGroups;
import java.util.Optional;
import org.apache.kafka.streams.errors.InvalidStateStoreException;

/** A subscriber's rights, kept at least as new as each event that it is shown. */
final class Access {
  private final LocalGroups groups;
  private final String groupId;
  private final String caller;
  private final long endsMs;
  private final View view;
  private volatile Reader reader;
  private long knownSequence;
  private long doubtedSequence;

  /** {@code endsMs} is not after the expiry of the caller's token. */
  Access(LocalGroups groups, GroupQuery query, View view, long endsMs) {
    this.groups = groups;
    this.groupId = query.groupId();
    this.caller = query.caller();
    this.endsMs = endsMs;
    this.view = view;
    this.reader = query.reader();
    this.knownSequence = query.head().getSequence();
  }

  String groupId() {
    return groupId;
  }

  String caller() {
    return caller;
  }

  long endsMs() {
    return endsMs;
  }

  Reader reader() {
    return reader;
  }

  /** Returns the entry as of which the rights were read. */
  long sequence() {
    return knownSequence;
  }

  /** Notes that the rights may have changed, in an entry up to this one. */
  void doubt(long sequence) {
    doubtedSequence = Math.max(doubtedSequence, sequence);
  }

  /** Brings the rights up to an entry, and throws {@link ApiException} if none are left. */
  void check(long nowMs, long sequence) {
    check(nowMs);
    doubt(sequence);
    settleDoubt();
  }

  /** Throws {@link ApiException} if time alone has ended the caller's access. */
  void check(long nowMs) {
    if (nowMs >= endsMs) throw new ApiException(401, "TOKEN_EXPIRED", "the token has expired");
    if (nowMs >= reader.validUntilMs()) refresh(knownSequence);
  }

  /** Returns what the caller sees of an event, or throws if the event ended its access. */
  Optional<ByteString> show(CommittedEvent event) {
    long sequence = event.sequence();
    if (sequence > knownSequence && mayChangeRights(event.event())) doubt(sequence);
    settleDoubt();
    return view.show(event, reader, caller);
  }

  /** Which part of a split entry holds its group rows is not known until that part comes. */
  static boolean mayChangeRights(Event event) {
    if (event.getLink().getMore()) return true;
    for (Change change : event.getChangesList()) {
      if (change.hasGroupRow() || change.hasGroupRowRemoved()) return true;
    }
    return false;
  }

  private void settleDoubt() {
    if (doubtedSequence > knownSequence) refresh(doubtedSequence);
  }

  /** The store follows the commit that the event came from, so it may be a moment behind. */
  private void refresh(long sequence) {
    try (ReadDeadline deadline = new ReadDeadline(new SharedPlaces(1), caller)) {
      while (!read(sequence))
        deadline.pause("NOT_CAUGHT_UP", "the group's state is behind its events");
    }
    if (reader.refusal() != Reason.NONE || (view == View.AUDIT && !reader.mayReadAll())) {
      throw ApiException.forbidden(reader.refusal(), reader.refusalDetail());
    }
  }

  private boolean read(long sequence) {
    GroupStores stores =
        groups
            .active(groupId)
            .orElseThrow(() -> ApiException.unavailable("MOVING", "the group has moved"));
    try {
      long reached = stores.head().getSequence();
      if (reached < sequence) return false;
      reader = stores.reader(caller, System.currentTimeMillis());
      knownSequence = reached;
      return true;
    } catch (InvalidStateStoreException | StaleReadException e) {
      return false;
    }
  }
}
