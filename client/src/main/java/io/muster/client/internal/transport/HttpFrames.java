package io.muster.client.internal.transport;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.UnsafeByteOperations;
import com.google.protobuf.WireFormat;
import io.muster.proto.EventFrame;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The length-delimited frames of an HTTP event stream. */
final class HttpFrames implements Frames {
  private static final int FRAME_BYTES = 16 << 20;

  private final HttpEndpoint.Reply reply;
  private final boolean follow;
  private final Consumer<IOException> onBreak;
  private final AtomicReference<Crowd> crowd;

  /** A stream that has reached its end says so with a last frame that has no event. */
  private boolean mayEnd;

  private boolean endedCleanly;
  private volatile boolean closed;

  HttpFrames(
      HttpEndpoint.Reply reply,
      boolean follow,
      Consumer<IOException> onBreak,
      AtomicReference<Crowd> crowd) {
    this.reply = reply;
    this.follow = follow;
    this.onBreak = onBreak;
    this.crowd = crowd;
  }

  @Override
  public @Nullable Frame next() {

    try {
      InputStream in = reply.body();
      int first = in.read();
      endedCleanly = first < 0 && follow;
      if (first < 0 && (follow || !mayEnd)) throw new EOFException("the service ended it");
      if (first < 0) return null;
      int size = CodedInputStream.readRawVarint32(first, in);
      if (size < 0 || size > FRAME_BYTES) throw new IOException("a frame is too large");
      byte[] frame = new byte[size];
      if (in.readNBytes(frame, 0, size) < size) throw new EOFException("a frame is cut short");
      Frame next = split(frame);
      mayEnd = next.event() == null;
      return next;
    } catch (IOException e) {
      // An instance ends a stream when its token runs out, which is no reason to leave it.
      if (!closed && !endedCleanly) onBreak.accept(e);
      throw new Outage("the event stream broke (" + e.getMessage() + "); try again", e);
    }
  }

  @Override
  public boolean endedCleanly() {
    return endedCleanly;
  }

  @Override
  public void close() {
    closed = true;
    reply.close();
  }

  /** Takes an EventFrame apart without parsing its event, whose bytes the audit chain hashes. */
  private Frame split(byte[] frame) throws IOException {
    CodedInputStream in = UnsafeByteOperations.unsafeWrap(frame).newCodedInput();
    in.enableAliasing(true);
    String cursor = "";
    ByteString event = null;
    boolean early = false;
    long through = 0;
    int followers = 0;
    int rulesVersion = 0;
    for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
      switch (WireFormat.getTagFieldNumber(tag)) {
        case EventFrame.CURSOR_FIELD_NUMBER -> cursor = in.readString();
        case EventFrame.EVENT_FIELD_NUMBER -> event = in.readBytes();
        case EventFrame.EARLY_FIELD_NUMBER -> early = in.readBool();
        case EventFrame.THROUGH_FIELD_NUMBER -> through = in.readUInt64();
        case EventFrame.FOLLOWERS_FIELD_NUMBER -> followers = in.readUInt32();
        case EventFrame.RULES_VERSION_FIELD_NUMBER -> rulesVersion = in.readUInt32();
        default -> in.skipField(tag);
      }
    }
    if (followers > 0) hear(followers, rulesVersion);
    return new Frame(cursor, event, early, through);
  }

  private void hear(int followers, int rulesVersion) {
    crowd.updateAndGet(known -> known.told(followers, rulesVersion));
  }
}
