package io.muster.server.internal.stream;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedOutputStream;
import io.javalin.http.Context;
import io.muster.proto.Event;
import io.muster.proto.EventFrame;
import io.muster.server.internal.events.Batch;
import io.muster.server.internal.events.CommittedEvent;
import io.muster.server.internal.http.Replies;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/** Writes one stream's frames: length-delimited Protobuf, or JSON lines. */
final class Subscriber {
  static final long KEEP_ALIVE_MS = 2_500;

  private final Context context;
  private final StreamRequest request;
  private final Access access;
  private final boolean binary;
  private long position;
  private long flushedNanos;

  Subscriber(Context context, StreamRequest request, Access access) {
    this.context = context;
    this.request = request;
    this.access = access;
    this.binary = Replies.wantsProtobuf(context);
  }

  long position() {
    return position;
  }

  /** Sends the first frame, which tells the caller that no later event will be missed. */
  void open(long offset) throws IOException {
    position = offset;
    Replies.begin(context, binary ? Replies.PROTOBUF : "application/x-ndjson");
    context.header("X-Accel-Buffering", "no");
    finish();
  }

  void send(Batch batch) throws IOException {
    // A read of the past may outlast its token, since it ends by itself.
    if (request.follow()) access.check(System.currentTimeMillis());
    boolean wrote = false;
    for (CommittedEvent event : batch.events()) {
      Optional<ByteString> shown = request.wants(event) ? access.show(event) : Optional.empty();
      position = event.offset() + 1;
      if (shown.isPresent()) write(shown.get());
      wrote |= shown.isPresent();
    }
    position = batch.next();
    if (wrote) flush();
    else if (System.nanoTime() - flushedNanos >= TimeUnit.MILLISECONDS.toNanos(KEEP_ALIVE_MS))
      finish();
  }

  /** Sends a frame that holds only the cursor. */
  void finish() throws IOException {
    write(ByteString.EMPTY);
    flush();
  }

  private void write(ByteString event) throws IOException {
    OutputStream out = context.res().getOutputStream();
    EventFrame cursor = EventFrame.newBuilder().setCursor(StreamRequest.cursor(position)).build();
    if (!binary) {
      EventFrame frame =
          event.isEmpty() ? cursor : cursor.toBuilder().setEvent(Event.parseFrom(event)).build();
      out.write(Replies.jsonLine(frame));
      return;
    }
    // The event goes in as bytes, so that the audit view hands on exactly what was hashed.
    int field = EventFrame.EVENT_FIELD_NUMBER;
    int size =
        cursor.getSerializedSize()
            + (event.isEmpty() ? 0 : CodedOutputStream.computeBytesSize(field, event));
    byte[] frame = new byte[CodedOutputStream.computeUInt32SizeNoTag(size) + size];
    CodedOutputStream coded = CodedOutputStream.newInstance(frame);
    coded.writeUInt32NoTag(size);
    cursor.writeTo(coded);
    if (!event.isEmpty()) coded.writeBytes(field, event);
    out.write(frame);
  }

  private void flush() throws IOException {
    context.res().getOutputStream().flush();
    flushedNanos = System.nanoTime();
  }
}
