package io.muster.client.internal.offline;

import io.muster.client.LoggedEvent;
import io.muster.client.UnavailableException;
import io.muster.client.internal.transport.Frames;
import io.muster.client.internal.transport.Subscription;
import io.muster.proto.Checkpoint;
import io.muster.proto.Event;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One stream of the entries that come after a replica's latest, and of the heartbeats among them.
 */
final class LogTail {
  /** Far more than the bounds of one step allow an entry to have. */
  private static final int MAX_PARTS = 256;

  private final SyncConnection connection;
  private final LocalCopy copy;
  private final SyncCounts counts;
  private final long start;
  private final List<LoggedEvent> parts = new ArrayList<>();

  LogTail(SyncConnection connection, LocalCopy copy, SyncCounts counts) {
    this.connection = connection;
    this.copy = copy;
    this.counts = counts;
    this.start = copy.sequence();
  }

  /** Returns null once the copy has reached the sequence, or else why this stream cannot help. */
  @Nullable String readTo(long sequence) {
    Duration timeout = connection.session().options().timeout();
    long heardNanos = System.nanoTime();
    try (Frames frames =
        connection.open(new Subscription(true, "", start, true, Subscription.View.AUDIT))) {
      while (copy.sequence() < sequence) {
        Frames.Frame frame = frames.next();
        LoggedEvent logged = frame == null ? null : frame.parse(frame.cursor());
        if (logged != null) {
          heardNanos = System.nanoTime();
          String obstacle = take(logged);
          if (obstacle != null) return obstacle;
        } else if (frame == null
            || (sequence < Long.MAX_VALUE && System.nanoTime() - heardNanos > timeout.toNanos())) {
          throw new UnavailableException(
              "entry " + (copy.sequence() + 1) + " has not come; try again");
        }
        if (copy.damage().isPresent()) return copy.damage().get();
      }
      return null;
    }
  }

  private @Nullable String take(LoggedEvent logged) {
    Event event = logged.event();
    if (event.hasHeartbeat() && event.getSequence() >= start) {
      Checkpoint beat = copy.believe(event.getHeartbeat());
      if (beat.getSequence() > copy.sequence()) return gap("a heartbeat", beat.getSequence());
      if (beat.getSequence() == copy.sequence()) copy.compareWith(beat);
    } else if (event.hasLink() && event.getSequence() > start) {
      if (event.getSequence() > copy.sequence() + 1) return gap("the log", event.getSequence());
      parts.add(logged);
      if (event.getLink().getMore() && parts.size() < MAX_PARTS) return null;
      if (copy.apply(parts)) counts.opsCaughtUp.increment();
      parts.clear();
    }
    return null;
  }

  private String gap(String source, long sequence) {
    return "%s is at entry %s, and entry %s did not come before it"
        .formatted(source, sequence, copy.sequence() + 1);
  }
}
