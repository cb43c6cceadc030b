package io.muster.server.internal.events;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.UnsafeByteOperations;
import com.google.protobuf.WireFormat;
import io.muster.ops.internal.kafka.Framing;
import io.muster.processors.internal.output.BackLinks;
import io.muster.proto.Event;
import io.muster.proto.Receipt;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.Headers;

/** A committed event. It is parsed only if someone needs more than its bytes, and then once. */
public final class CommittedEvent {
  private final long offset;
  private final ByteString bytes;
  private final Headers headers;
  private WeakReference<Event> parsed = new WeakReference<>(null);

  CommittedEvent(ConsumerRecord<byte[], byte[]> record) {
    byte[] value = record.value();
    int start = Framing.messageStart(value);
    this.offset = record.offset();
    this.headers = record.headers();
    this.bytes = UnsafeByteOperations.unsafeWrap(value, start, value.length - start);
  }

  public long offset() {
    return offset;
  }

  /** Returns the exact bytes that the audit chain hashes. */
  public ByteString bytes() {
    return bytes;
  }

  public synchronized BackLinks backLinks() {
    return BackLinks.in(headers);
  }

  public synchronized Event event() {
    Event event = parsed.get();
    if (event == null) {
      CodedInputStream in = bytes.newCodedInput();
      in.enableAliasing(true);
      try {
        event = Event.parseFrom(in);
      } catch (IOException e) {
        throw unreadable(e);
      }
      parsed = new WeakReference<>(event);
    }
    return event;
  }

  public long sequence() {
    CodedInputStream in = bytes.newCodedInput();
    try {
      return skipTo(in, Event.SEQUENCE_FIELD_NUMBER) ? in.readUInt64() : 0;
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  /** Returns the receipts without parsing the op or the changes, which are most of an event. */
  List<Receipt> receipts() {
    List<Receipt> receipts = new ArrayList<>();
    CodedInputStream in = bytes.newCodedInput();
    try {
      while (skipTo(in, Event.RECEIPTS_FIELD_NUMBER)) {
        receipts.add(Receipt.parseFrom(in.readByteArray()));
      }
    } catch (IOException e) {
      throw unreadable(e);
    }
    return receipts;
  }

  private static boolean skipTo(CodedInputStream in, int field) throws IOException {
    for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
      if (WireFormat.getTagFieldNumber(tag) == field) return true;
      in.skipField(tag);
    }
    return false;
  }

  private UncheckedIOException unreadable(IOException cause) {
    return new UncheckedIOException("the record at offset " + offset + " is not an event", cause);
  }
}
