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
  /** A stream sends some frame this often, unless its instance has thousands. */
  public static final long KEEP_ALIVE_MS = 2_500;

  /** No stream is silent for much longer than this. */
  public static final long LONGEST_SILENCE_MS = 7_000;

  /** Starts every cursor. The rest is an offset in the events topic. */
  public static final String CURSOR_VERSION = "1.";

  private EventFrames() {}

  /** An empty {@code event} makes a frame that only moves the cursor. */
  public static byte[] committed(boolean binary, long offset, ByteString event) {
    try {
      EventFrame.Builder place = at(offset);
      if (event.isEmpty()) return spell(binary, place);
      if (!binary) return spell(false, place.setEvent(Event.parseFrom(event)));
      // The event goes in as bytes, so that the audit view hands on exactly what was published.
      int field = EventFrame.EVENT_FIELD_NUMBER;
      EventFrame cursor = place.build();
      int size = cursor.getSerializedSize() + CodedOutputStream.computeBytesSize(field, event);
      byte[] frame = new byte[CodedOutputStream.computeUInt32SizeNoTag(size) + size];
      CodedOutputStream coded = CodedOutputStream.newInstance(frame);
      coded.writeUInt32NoTag(size);
      cursor.writeTo(coded);
      coded.writeBytes(field, event);
      return frame;
    } catch (IOException e) {
      throw new UncheckedIOException("the events topic holds a record that is no event", e);
    }
  }

  public static byte[] committed(boolean binary, long offset, Event event) {
    return spell(binary, at(offset).setEvent(event));
  }

  public static byte[] early(boolean binary, long offset, long through, Event event) {
    return spell(binary, at(offset).setEarly(true).setThrough(through).setEvent(event));
  }

  /** Returns a frame of an early stream that moves nothing. */
  public static byte[] stillHere(boolean binary, int followers) {
    return spell(binary, EventFrame.newBuilder().setEarly(true).setFollowers(followers));
  }

  /** Returns a frame of an early stream that only moves the cursor. */
  public static byte[] stillHere(boolean binary, int followers, long offset, long through) {
    return spell(binary, at(offset).setEarly(true).setThrough(through).setFollowers(followers));
  }

  /** Returns the first frame of an early stream. */
  public static byte[] opening(
      boolean binary, int followers, int rulesVersion, long offset, long through) {
    EventFrame.Builder frame = at(offset).setEarly(true).setThrough(through);
    return spell(binary, frame.setFollowers(followers).setRulesVersion(rulesVersion));
  }

  private static EventFrame.Builder at(long offset) {
    return EventFrame.newBuilder().setCursor(CURSOR_VERSION + offset);
  }

  private static byte[] spell(boolean binary, EventFrame.Builder content) {
    EventFrame built = content.build();
    if (!binary) return Replies.jsonLine(built);
    byte[] frame = new byte[CodedOutputStream.computeMessageSizeNoTag(built)];
    try {
      CodedOutputStream.newInstance(frame).writeMessageNoTag(built);
    } catch (IOException e) {
      throw new IllegalStateException("a frame is larger than its own size", e);
    }
    return frame;
  }
}
