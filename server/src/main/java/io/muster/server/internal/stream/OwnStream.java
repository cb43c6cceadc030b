package io.muster.server.internal.stream;

import com.google.protobuf.ByteString;
import io.muster.proto.Event;
import io.muster.server.internal.early.EarlyAnswers;
import io.muster.server.internal.early.EarlyStream;
import io.muster.server.internal.events.CommittedEvent;
import io.muster.server.internal.events.EventFrames;
import io.muster.server.internal.http.Outlet;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One client that follows the own view. It has no thread. A {@link SharedRead} brings it committed
 * events, and if it asked for early answers, it goes over to the group's steps once it is up to
 * date.
 */
final class OwnStream {
  /** All that the frames of one event can differ in, among the streams of one key. */
  record Form(boolean binary, boolean early, long through) {}

  private final Outlet outlet;
  private final Access access;
  private final StreamRequest request;
  private final boolean binary;
  private final boolean early;
  private final Consumer<Boolean> onPresence;

  /** The read that it is part of. It has had all before that read's place, and before its own. */
  private @Nullable SharedRead read;

  private volatile long position;
  private volatile long through;
  private @Nullable EarlyStream steps;
  private volatile boolean onSteps;

  /** {@code onPresence} is told, for an early stream, whether its key has any. */
  OwnStream(
      Outlet outlet,
      Access access,
      StreamRequest request,
      boolean binary,
      boolean early,
      Consumer<Boolean> onPresence) {
    this.outlet = outlet;
    this.access = access;
    this.request = request;
    this.binary = binary;
    this.early = early;
    this.onPresence = onPresence;
    this.position = request.offset().orElseThrow();
    this.through = request.after();
  }

  Outlet outlet() {
    return outlet;
  }

  Access access() {
    return access;
  }

  boolean isEarly() {
    return early;
  }

  long position() {
    return position;
  }

  /** Returns whether it has begun to hear of steps, after which it cannot wait for its client. */
  boolean hearsSteps() {
    return steps != null;
  }

  boolean wants(CommittedEvent event) {
    return event.offset() >= position && request.wants(event);
  }

  synchronized boolean isIn(SharedRead shared) {
    return shared.equals(read);
  }

  synchronized void enter(SharedRead shared) {
    read = shared;
  }

  /** Takes its place in the log from the read that it leaves. */
  synchronized void leave() {
    if (read == null) return;
    SharedRead.Place place = read.place();
    position = Math.max(position, place.offset());
    through = Math.max(through, place.through());
    read = null;
  }

  /**
   * Queues its part of the event before {@code place}.
   *
   * @param frames those that its key's other streams have made of the event
   */
  void send(Event own, SharedRead.Place place, Map<Form, byte[]> frames) {
    long passed = Math.max(through, place.through());
    byte[] frame =
        frames.computeIfAbsent(
            new Form(binary, early, early ? passed : 0),
            form ->
                access
                    .reader()
                    .filter(own)
                    .map(
                        shown ->
                            early
                                ? EventFrames.early(binary, place.offset(), passed, shown)
                                : EventFrames.committed(binary, place.offset(), shown))
                    .orElse(new byte[0]));
    synchronized (this) {
      position = place.offset();
      through = passed;
      if (frame.length > 0) outlet.add(frame);
    }
  }

  /** Starts to hear of the group's steps. They are kept back until {@link #goOver}. */
  void hearSteps(EarlyAnswers answers) {
    steps = new EarlyStream(outlet, access.caller(), binary, access.endsMs());
    answers.follow(access.groupId(), steps, access.reader(), access.sequence(), onPresence);
  }

  /** Call it when it has left its read, with every committed event before the steps. */
  void goOver() {
    EarlyStream heard;
    synchronized (this) {
      heard = steps;
      if (heard == null) return;
      onSteps = true;
    }
    heard.start(through);
  }

  /** Sends a frame with no event, or ends the stream if time has ended its rights. */
  void keepAlive(EarlyAnswers answers) {
    if (onSteps && steps != null) {
      answers.keepAlive(access.groupId(), steps);
    } else if (System.currentTimeMillis()
        >= Math.min(access.endsMs(), access.reader().validUntilMs())) {
      outlet.end();
    } else {
      sendCursor();
    }
  }

  /** Sends the first frame, which tells the caller that no later event will be missed. */
  void open(EarlyAnswers answers, int rulesVersion) {
    if (!early) {
      sendCursor();
      return;
    }
    int followers = answers.followers(access.groupId()) + 1;
    outlet.add(EventFrames.opening(binary, followers, rulesVersion, position, through));
    outlet.flush();
  }

  private void sendCursor() {
    synchronized (this) {
      if (onSteps) return;
      long offset = read == null ? position : Math.max(position, read.place().offset());
      outlet.add(
          early
              ? EventFrames.stillHere(binary, 0, offset, through)
              : EventFrames.committed(binary, offset, ByteString.EMPTY));
    }
    outlet.flush();
  }
}
