package io.muster.client.internal.transport;

/**
 * Which events to read.
 *
 * @param cursor where to resume; if it is empty, {@code fromStart} decides
 * @param afterSequence leaves out the entries up to this one
 */
public record Subscription(
    boolean fromStart, String cursor, long afterSequence, boolean follow, View view) {
  /** As {@code afterSequence}, for a reader of Kafka that makes do with what is not trimmed. */
  public static final long WHAT_IS_LEFT = -1;

  /** How much of each event the HTTP API shows, by the names that it takes. */
  public enum View {
    VISIBLE,
    OWN,
    AUDIT,
    /** A lean form of the own view that does not wait for commits, if the transport has one. */
    EARLY
  }

  public Subscription resumedAt(Frames.Frame frame) {
    if (frame.cursor().isEmpty()) return this;
    long after = frame.through() > 0 ? Math.max(afterSequence, frame.through()) : afterSequence;
    return new Subscription(fromStart, frame.cursor(), after, follow, view);
  }
}
