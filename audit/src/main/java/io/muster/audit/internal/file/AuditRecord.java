package io.muster.audit.internal.file;

import com.google.protobuf.ByteString;
import io.muster.proto.Event;
import io.muster.proto.SignedCheckpoint;

/** One item of an audit log. */
public sealed interface AuditRecord {
  FramePlace place();

  /** One part of an entry, parsed and as the bytes that the chain hashes. */
  @SuppressWarnings("ArrayRecordComponent") // Entries are handed on without a copy.
  record Entry(Event event, byte[] bytes, FramePlace place) implements AuditRecord {}

  /** Entries that the files lack and the reader may skip, with the last one's hash by a header. */
  record Gap(long first, long last, ByteString hash, FramePlace place) implements AuditRecord {}

  /** A checkpoint of the entry before it. Its signature has not been checked. */
  record Seal(SignedCheckpoint checkpoint, FramePlace place) implements AuditRecord {}
}
