package io.muster.client.internal.transport;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.client.LoggedEvent;
import io.muster.client.MusterException;
import io.muster.proto.Event;
import org.jspecify.annotations.Nullable;

/** One connection to a group's events. */
public interface Frames extends AutoCloseable {
  /**
   * One step of the stream.
   *
   * @param cursor resumes the stream after this frame
   * @param event the event's exact bytes, or null in a frame that only moves the cursor
   * @param early the stream gives early answers
   * @param through on such a stream, the last entry that it has passed
   */
  record Frame(String cursor, @Nullable ByteString event, boolean early, long through) {
    public Frame(String cursor, @Nullable ByteString event) {
      this(cursor, event, false, 0);
    }

    /** Returns the event, if there is one, with the cursor that resumes after it. */
    public @Nullable LoggedEvent parse(String resumeAt) {
      try {
        return event == null ? null : new LoggedEvent(resumeAt, Event.parseFrom(event), event);
      } catch (InvalidProtocolBufferException e) {
        throw new MusterException(
            "the events topic holds a record that is no event; let only the service write to it",
            e);
      }
    }
  }

  /** Waits for a frame. Null ends a stream that does not follow; a break is an {@link Outage}. */
  @Nullable Frame next();

  /** Returns whether the last {@link Outage} was only the service ending a followed stream. */
  default boolean endedCleanly() {
    return false;
  }

  /** May be called from any thread, and ends a wait in {@link #next}. */
  @Override
  void close();
}
