package io.muster.client.internal.offline;

import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.audit.internal.replay.UncoveredTail;
import io.muster.client.LoggedEvent;
import io.muster.client.RequestException;
import io.muster.client.UnavailableException;
import io.muster.client.internal.transport.EventReader;
import io.muster.client.internal.transport.Frames;
import io.muster.client.internal.transport.Subscription;
import io.muster.proto.Checkpoint;
import io.muster.proto.Event;
import io.muster.proto.SignedCheckpoint;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One stream of the entries that come after a replica's latest, and of the heartbeats among them.
 * Each read returns null if it got to its end, or else why this stream cannot help.
 */
final class LogTail implements AutoCloseable {
  /** Far more than the bounds of one step allow an entry to have. */
  private static final int MAX_PARTS = 256;

  /** The service's default. With a longer one, a follower only asks for more checkpoints. */
  private static final Duration HEARTBEAT_INTERVAL = Duration.ofSeconds(30);

  private final SyncConnection connection;
  private final LocalCopy copy;
  private final SyncCounts counts;
  private final long start;
  private final List<LoggedEvent> parts = new ArrayList<>();
  private @Nullable Frames frames;
  private UncoveredTail uncovered = new UncoveredTail(0, 0);

  /** The latest entry that the stream has come to. Kafka's starts before the copy's. */
  private long reached;

  LogTail(SyncConnection connection, LocalCopy copy, SyncCounts counts) {
    this.connection = connection;
    this.copy = copy;
    this.counts = counts;
    this.start = copy.sequence();
  }

  /** Reads until the copy stands at the checkpoint, which then covers it. */
  @Nullable String readTo(TrustedCheckpoint target) {
    if (copy.sequence() > target.sequence()) {
      return "it is at entry %s, and the service only at entry %s"
          .formatted(copy.sequence(), target.sequence());
    }
    long timeoutNanos = connection.session().options().timeout().toNanos();
    long progressNanos = System.nanoTime();
    while (copy.damage().isEmpty() && copy.sequence() < target.sequence()) {
      long before = reached;
      String obstacle = readFrame();
      if (obstacle != null) return obstacle;
      if (reached > before) progressNanos = System.nanoTime();
      else if (System.nanoTime() - progressNanos > timeoutNanos) throw nextEntryIsLate();
    }
    return compareWith(target);
  }

  /**
   * Goes on from {@link #readTo} until a heartbeat is overdue: the entries since the last
   * checkpoint span too much time, or have waited too long for the next.
   */
  @Nullable String readWhileHeartbeatsCome() {
    long coveredAtMs = nowMs();
    while (copy.damage().isEmpty()) {
      boolean wasCovered = uncovered.isEmpty();
      String obstacle = readFrame();
      if (obstacle != null) return obstacle;
      if (wasCovered || uncovered.isEmpty()) coveredAtMs = nowMs();
      if (!uncovered.isShort(HEARTBEAT_INTERVAL, nowMs())
          || nowMs() - coveredAtMs > UncoveredTail.allowedMs(HEARTBEAT_INTERVAL)) {
        break;
      }
    }
    return copy.damage().orElse(null);
  }

  @Override
  public void close() {
    if (frames != null) frames.close();
  }

  private @Nullable String readFrame() {
    try {
      return takeFrame();
    } catch (RequestException e) {
      return EventReader.lossIn(e);
    }
  }

  private @Nullable String takeFrame() {
    if (frames == null) {
      frames = connection.open(new Subscription(true, "", start, true, Subscription.View.AUDIT));
    }
    Frames.Frame frame = frames.next();
    if (frame == null) throw nextEntryIsLate();
    LoggedEvent logged = frame.parse(frame.cursor());
    if (logged == null) return null;
    Event event = logged.event();
    if (event.hasHeartbeat()) return takeHeartbeat(event.getHeartbeat());
    return event.hasLink() ? takePart(logged) : null;
  }

  private @Nullable String takeHeartbeat(SignedCheckpoint signed) {
    if (isFromBeforeTheStart(signed)) return null;
    TrustedCheckpoint beat = copy.believe(signed);
    if (beat.sequence() > copy.sequence()) return gap("a heartbeat", beat.sequence());
    return beat.sequence() == copy.sequence() ? compareWith(beat) : null;
  }

  /**
   * Such a checkpoint can neither cover nor disprove the copy, and its key may have been retired.
   * Only the bytes under the signature may say so, never the event around them.
   */
  private boolean isFromBeforeTheStart(SignedCheckpoint signed) {
    try {
      long sequence = Checkpoint.parseFrom(signed.getCheckpoint()).getSequence();
      return sequence > 0 && sequence < start;
    } catch (InvalidProtocolBufferException e) {
      return false;
    }
  }

  private @Nullable String takePart(LoggedEvent logged) {
    long sequence = logged.event().getSequence();
    if (sequence > copy.sequence() + 1) return gap("the log", sequence);
    reached = Math.max(reached, sequence);
    if (sequence <= start) return null;
    parts.add(logged);
    if (logged.event().getLink().getMore() && parts.size() < MAX_PARTS) return null;
    String obstacle = copy.apply(parts, uncovered);
    parts.clear();
    if (obstacle == null) counts.opsCaughtUp.increment();
    return obstacle;
  }

  private @Nullable String compareWith(TrustedCheckpoint trusted) {
    copy.compareWith(trusted);
    uncovered = new UncoveredTail(trusted.sequence(), trusted.checkpoint().getLogTimeMs());
    return copy.damage().orElse(null);
  }

  private long nowMs() {
    return connection.session().options().clock().millis();
  }

  private UnavailableException nextEntryIsLate() {
    return new UnavailableException("entry " + (copy.sequence() + 1) + " has not come; try again");
  }

  private String gap(String source, long sequence) {
    return "%s is at entry %s, and entry %s did not come before it"
        .formatted(source, sequence, copy.sequence() + 1);
  }
}
