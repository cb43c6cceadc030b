package io.muster.server.internal.events;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedOutputStream;
import io.muster.proto.Event;
import io.muster.proto.EventFrame;
import io.muster.server.internal.http.Replies;
import java.io.IOException;
import java.io.UncheckedIOException;

/** Spells the frames of an event stream: length-delimited Protobuf, or JSON lines. */
public final class EventFrames {
  /** A stream sends some frame at least this often. */
  public static final long KEEP_ALIVE_MS = 2_500;

  /** Starts every cursor. The rest is an offset in the events topic. */
  public static final String CURSOR_VERSION = "1.";

  private EventFrames() {}

  /** An empty {@code event} makes a frame that only moves the cursor. */
  public static byte[] committed(boolean binary, long offset, ByteString event) {
    return spell(binary, at(offset).build(), event);
  }

  public static byte[] early(boolean binary, long offset, long through, ByteString event) {
    return spell(binary, at(offset).setEarly(true).setThrough(through).build(), event);
  }

  /** Returns a frame of an early stream that moves nothing. */
  public static byte[] stillHere(boolean binary) {
    return spell(binary, EventFrame.newBuilder().setEarly(true).build(), ByteString.EMPTY);
  }

  private static EventFrame.Builder at(long offset) {
    return EventFrame.newBuilder().setCursor(CURSOR_VERSION + offset);
  }

  private static byte[] spell(boolean binary, EventFrame place, ByteString event) {
    try {
      if (!binary) {
        return Replies.jsonLine(
            event.isEmpty() ? place : place.toBuilder().setEvent(Event.parseFrom(event)).build());
      }
      // The event goes in as bytes, so that the audit view hands on exactly what was published.
      int field = EventFrame.EVENT_FIELD_NUMBER;
      int size =
          place.getSerializedSize()
              + (event.isEmpty() ? 0 : CodedOutputStream.computeBytesSize(field, event));
      byte[] frame = new byte[CodedOutputStream.computeUInt32SizeNoTag(size) + size];
      CodedOutputStream coded = CodedOutputStream.newInstance(frame);
      coded.writeUInt32NoTag(size);
      place.writeTo(coded);
      if (!event.isEmpty()) coded.writeBytes(field, event);
      return frame;
    } catch (IOException e) {
      throw new UncheckedIOException("the events topic holds a record that is no event", e);
    }
  }
}
