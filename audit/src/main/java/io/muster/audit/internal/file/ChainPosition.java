package io.muster.audit.internal.file;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.proto.Event;

/**
 * The last link of a chain seen so far, which fixes what the next must be.
 *
 * @param more whether another part of the same entry is to come
 */
public record ChainPosition(long sequence, int part, boolean more, ByteString hash) {
  public static final ChainPosition START = afterEntry(0, ByteString.EMPTY);

  /** Returns the position after all parts of an entry. */
  public static ChainPosition afterEntry(long sequence, ByteString hash) {
    return new ChainPosition(sequence, 0, false, hash);
  }

  public long nextSequence() {
    return more ? sequence : sequence + 1;
  }

  /** Returns whether the event lies at or before this position. */
  public boolean hasPassed(Event event) {
    return event.getSequence() < nextSequence()
        || (more && event.getSequence() == sequence && event.getLink().getPart() <= part);
  }

  /** Returns the position after the event, which must be the next link. */
  public ChainPosition then(Event event, byte[] bytes) throws BadLogException {
    requireNext(event);
    return new ChainPosition(
        event.getSequence(),
        event.getLink().getPart(),
        event.getLink().getMore(),
        ByteString.copyFrom(Sha256.of(bytes)));
  }

  /** Throws unless the event is the next link. */
  public void requireNext(Event event) throws BadLogException {
    long expected = nextSequence();
    int expectedPart = more ? part + 1 : 0;
    if (!event.hasLink()) throw new BadLogException(expected, "the event is not part of the chain");
    if (event.getSequence() != expected || event.getLink().getPart() != expectedPart) {
      throw new BadLogException(
          expected,
          "expected %s but found %s: entries are %s or out of order"
              .formatted(
                  name(expected, expectedPart),
                  name(event.getSequence(), event.getLink().getPart()),
                  hasPassed(event) ? "repeated" : "missing"));
    }
    if (!event.getLink().getPreviousHash().equals(hash)) {
      throw new BadLogException(
          expected, "its link is not the hash of the entry before it: one of the two was changed");
    }
  }

  private static String name(long sequence, int part) {
    return "entry " + Long.toUnsignedString(sequence) + (part == 0 ? "" : " part " + part);
  }
}
