package io.muster.client.internal.offline;

import io.muster.client.MusterException;
import io.muster.client.internal.send.ConnectionEvents;
import io.muster.client.internal.session.Session;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Change;
import io.muster.proto.Event;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Publishes an op again when the pipeline announces that it is missing. */
final class ParentRequests implements ConnectionEvents.Listener, AutoCloseable {
  private static final long BETWEEN_TRIES_NANOS = Duration.ofSeconds(5).toNanos();

  private final Session session;
  private final ConnectionEvents events;
  private final Function<String, @Nullable VerifiedOp> held;
  private final LongAdder answered;
  private final Set<VerifiedOp> wanted = ConcurrentHashMap.newKeySet();
  private long nextTryNanos = System.nanoTime();

  /** {@code held} finds an op by its id, on any thread. */
  ParentRequests(Session session, Function<String, @Nullable VerifiedOp> held, LongAdder answered) {
    this.session = session;
    this.held = held;
    this.answered = answered;
    this.events = session.committedEvents();
    events.add(this);
  }

  /**
   * Opens the event stream if it is not open. Announcements repeat, so a late start hears the next
   * one.
   */
  void listen() {
    if (System.nanoTime() - nextTryNanos < 0) return;
    nextTryNanos = System.nanoTime() + BETWEEN_TRIES_NANOS;
    var unused = events.start();
  }

  void answer() {
    for (VerifiedOp op : List.copyOf(wanted)) {
      wanted.remove(op);
      session.transport().forward(List.of(op.signed()));
      answered.increment();
    }
  }

  @Override
  public void onEvent(Event event) {
    for (Change change : event.getChangesList()) {
      VerifiedOp op =
          change.hasMissingParent() ? held.apply(change.getMissingParent().getOpId()) : null;
      if (op != null) wanted.add(op);
    }
  }

  @Override
  public void onEnd(MusterException why) {
    // The next call of listen opens the event stream again.
  }

  @Override
  public void close() {
    events.close();
  }
}
