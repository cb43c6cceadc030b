package io.muster.server.internal.stream;

import com.google.protobuf.ByteString;
import io.javalin.http.Context;
import io.muster.server.internal.events.Batch;
import io.muster.server.internal.events.CommittedEvent;
import io.muster.server.internal.events.EventFrames;
import io.muster.server.internal.http.Replies;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/** Writes one stream's committed frames, on the thread of its request. */
final class Subscriber {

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

  Access access() {
    return access;
  }

  long position() {
    return position;
  }

  static void begin(Context context) {
    Replies.begin(
        context, Replies.wantsProtobuf(context) ? Replies.PROTOBUF : "application/x-ndjson");
  }

  /** Sends the first frame, which tells the caller that no later event will be missed. */
  void open(long offset) throws IOException {
    position = offset;
    begin(context);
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
    else if (System.nanoTime() - flushedNanos
        >= TimeUnit.MILLISECONDS.toNanos(EventFrames.KEEP_ALIVE_MS)) finish();
  }

  /** Sends a frame that holds only the cursor. */
  void finish() throws IOException {
    write(ByteString.EMPTY);
    flush();
  }

  private void write(ByteString event) throws IOException {
    context.res().getOutputStream().write(EventFrames.committed(binary, position, event));
  }

  private void flush() throws IOException {
    context.res().getOutputStream().flush();
    flushedNanos = System.nanoTime();
  }
}
